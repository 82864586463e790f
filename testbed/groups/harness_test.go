package groups

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// member is a running daemon.
type member struct {
	*testkit.Daemon
	t *testing.T
	// users is where consumers connect, and dial reaches its HTTP address.
	users face.URI
	dial  func(ctx context.Context, network, address string) (net.Conn, error)
	// flags start it again.
	flags []string
}

func (m *member) status() (s daemon.Status) {
	m.t.Helper()
	client := http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true, DialContext: m.dial}}
	response, err := client.Get("http://" + m.HTTP + "/api/v1/status")
	if err != nil {
		m.t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&s); err != nil {
		m.t.Fatal(err)
	}
	return s
}

// waitForSize returns how long it took until all saw a group of this size.
func waitForSize(size int, members ...*member) time.Duration {
	start := time.Now()
	for _, m := range members {
		m.t.Helper()
		testkit.Eventually(m.t, fmt.Sprint("a group of ", size), func() bool { return m.status().Peers.Size == size })
	}
	return time.Since(start).Round(time.Millisecond)
}

func startOrigin(t *testing.T, at face.URI) *load.Origin {
	origin := must(load.StartOrigin(t.Context(), load.OriginConfig{Listen: at}))(t)
	t.Cleanup(origin.Close)
	return origin
}

var anyPort = face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}

// startGroup starts members on free ports, and then lists them all in their
// one file and sends SIGHUP.
func startGroup(t *testing.T, origin *load.Origin, mode config.Peering, size int, memory int64) (members []*member) {
	file := filepath.Join(t.TempDir(), "group.yaml")
	settings := fmt.Sprintf("peering: %s\nmemory: %dB\nupstream: [%s]\n", mode, memory, origin.Address())
	write := func() {
		if err := os.WriteFile(file, []byte(settings), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write()
	settings += "peer:\n"
	for range size {
		d := testkit.Serve(t, "--config", file, "--listen", anyPort.String())
		at := d.URI("tcp")
		members = append(members, &member{Daemon: d, t: t, users: at, flags: []string{"--config", file, "--listen", at.String()}})
		settings += fmt.Sprintf("  - %s\n", at)
	}
	write()
	for _, m := range members {
		m.signal(syscall.SIGHUP)
	}
	waitForSize(size, members...)
	return members
}

func (m *member) signal(s syscall.Signal) {
	m.t.Helper()
	if err := m.Signal(s); err != nil {
		m.t.Fatal(err)
	}
}

// consumer never asks twice, so each Interest must be answered in its lifetime.
func (m *member) consumer(spec workload.Spec, window int, rate float64) *load.Consumer {
	m.t.Helper()
	c := load.DefaultConfig(m.users)
	c.Window, c.Rate, c.Timeout, c.Retries = window, rate, ndn.DefaultLifetime, 0
	consumer := must(load.Dial(m.t.Context(), c, must(workload.New(spec))(m.t)))(m.t)
	m.t.Cleanup(consumer.Close)
	return consumer
}

func zipf(seed int, objects uint64) workload.Spec {
	return workload.Spec{Seed: uint64(seed), Class: workload.Class{Objects: objects, Zipf: 0.8, Size: 100}}
}

// run fails the test unless every request gets the right bytes.
func run(t *testing.T, c *load.Consumer, requests uint64) {
	r, err := c.Run(context.Background(), load.Limit{Requests: requests})
	if err != nil || r.Requests != requests || r.Failed+r.Wrong+r.Nacks > 0 {
		t.Errorf("of %d requests, %d were answered, %d failed, %d were wrong and %d got a Nack: %v", requests, r.Requests, r.Failed, r.Wrong, r.Nacks, err)
	}
}

// traffic is users who keep asking at some members.
type traffic struct {
	t       *testing.T
	batches []atomic.Uint64
	stop    func()
}

const batchSize = 100

func startTraffic(t *testing.T, members []*member) *traffic {
	rate := 300.0
	if testkit.Long() {
		rate = 5000
	}
	ctx, cancel := context.WithCancel(t.Context())
	var users sync.WaitGroup
	tr := &traffic{t, make([]atomic.Uint64, len(members)), func() { cancel(); users.Wait() }}
	for i, m := range members {
		c := m.consumer(zipf(i, 100_000), 64, rate)
		users.Go(func() {
			for ctx.Err() == nil && !t.Failed() {
				run(t, c, batchSize)
				tr.batches[i].Add(1)
			}
		})
	}
	t.Cleanup(tr.stop)
	tr.flow()
	return tr
}

// flow waits until every member has answered a whole batch of new requests.
func (tr *traffic) flow() {
	tr.t.Helper()
	var targets []uint64
	for i := range tr.batches {
		targets = append(targets, tr.batches[i].Load()+2)
	}
	for i, target := range targets {
		testkit.Eventually(tr.t, "more answers", func() bool { return tr.t.Failed() || tr.batches[i].Load() >= target })
	}
}

// finish stops the users, and checks that no member met a loop.
func (tr *traffic) finish(members []*member) {
	tr.t.Helper()
	tr.flow()
	tr.stop()
	var requests, fallbacks uint64
	for i := range tr.batches {
		requests += batchSize * tr.batches[i].Load()
	}
	for _, m := range members {
		s := m.status()
		fallbacks += s.Peers.Fallbacks
		if s.Dropped["loop"] > 0 {
			tr.t.Errorf("%s met %d loops", s.Peers.Name, s.Dropped["loop"])
		}
	}
	tr.t.Logf("%d requests, %d fallbacks", requests, fallbacks)
}

func without(members []*member, gone ...*member) []*member {
	return slices.DeleteFunc(slices.Clone(members), func(m *member) bool { return slices.Contains(gone, m) })
}
