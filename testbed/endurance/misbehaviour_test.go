//go:build linux

package endurance

import (
	"context"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

// crowd is the clients that misbehave at one daemon.
type crowd struct {
	t       *testing.T
	daemon  *testkit.Daemon
	ctx     context.Context
	pause   time.Duration // between writes, which spares the test machine
	running sync.WaitGroup
}

func (c *crowd) dial(transport string) net.Conn {
	conn, err := net.Dial(transport, c.daemon.URI(transport).Address)
	if err != nil {
		c.t.Fatal(err)
	}
	context.AfterFunc(c.ctx, func() { _ = conn.Close() })
	return conn
}

// pour writes until the connection ends, with the given number of frames in each write.
func (c *crowd) pour(conn net.Conn, frames int, next func(dst []byte, n uint64) []byte) {
	c.running.Go(func() {
		var buffer []byte
		for n, err := rand.Uint64(), error(nil); err == nil; time.Sleep(c.pause) {
			buffer = buffer[:0]
			for range frames {
				buffer, n = next(buffer, n), n+1
			}
			_, err = conn.Write(buffer)
		}
	})
}

// produce registers /void, which is never answered, and /big, which always is.
func (c *crowd) produce() {
	big := ndn.MustParseName("/big")
	producer := client.New(client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		if !interest.Name.Equal(big) {
			return dst
		}
		return (&ndn.Data{Name: big, Content: make([]byte, 8000)}).Append(dst, ndn.DigestSigner{})
	}), nil)
	context.AfterFunc(c.ctx, producer.Close)
	f, err := producer.Connect(c.ctx, c.daemon.URI("tcp"))
	for _, prefix := range []ndn.Name{big, ndn.MustParseName("/void")} {
		if err == nil {
			err = producer.Register(c.ctx, f, prefix)
		}
	}
	if err != nil {
		c.t.Fatal(err)
	}
}

// flood asks for ever new names that have a route and get no answer.
func (c *crowd) flood(padding int) {
	conn, prefix := c.dial("tcp"), ndn.MustParseName("/void").Append(ndn.Generic, make([]byte, padding))
	c.running.Go(func() { _, _ = io.Copy(io.Discard, conn) })
	c.pour(conn, max(1, 16384/(padding+64)), func(dst []byte, n uint64) []byte {
		return (&ndn.Interest{Name: prefix.AppendNumber(ndn.SequenceNumber, n), Nonce: uint32(n), Lifetime: time.Minute}).Append(dst)
	})
}

func (c *crowd) neverRead() {
	name := ndn.MustParseName("/big")
	c.pour(c.dial("tcp"), 256, func(dst []byte, n uint64) []byte {
		return (&ndn.Interest{Name: name, Nonce: uint32(n)}).Append(dst)
	})
}

// fragment sends the first halves of packets, and never a second.
func (c *crowd) fragment(transport string) {
	half := make([]byte, 4000)
	c.pour(c.dial(transport), 1, func(dst []byte, n uint64) []byte {
		return ndn.AppendFrame(dst, half, &ndn.Link{}, ndn.Fragment{Sequence: 2 * n, Count: 2})
	})
}

// perConnection is a goroutine's stack, a face and a socket.
const perConnection = 6 << 10

// siege is the size of one run.
type siege struct {
	name       string
	budget     input.Size
	idle, each int // connections, and clients of each other kind
	limit      load.Limit
	// extra is for the limits that the run reaches. It comes on top of the
	// bound for ordinary traffic, as the connections do.
	extra input.Size
}

func TestAConsumerFinishesAmongClientsThatMisbehave(t *testing.T) {
	sieges := []siege{{"short", 64 * mib, 300, 1, load.Limit{Requests: 30_000}, 0}}
	if testkit.Long() {
		// Eight of each reach every limit: 16 MiB of queues, 16 of Interests
		// in the PIT and 9 of fragments.
		minute := load.Limit{Duration: time.Minute}
		sieges = []siege{{"one of each", 256 * mib, 5000, 1, minute, 0}, {"eight of each", 256 * mib, 5000, 8, minute, (16 + 16 + 9) * mib}}
	}
	for _, s := range sieges {
		t.Run(s.name, s.run)
	}
}

func (s siege) run(t *testing.T) {
	d := testkit.Serve(t, "--memory", s.budget.String(), "--listen", "tcp://127.0.0.1:0", "--listen", "udp://127.0.0.1:0")
	awaitIdle := noteIdle(t, d)
	spec, fill := distinct(uint64(s.budget) / 1000)
	fetch(t, d, spec, fill)

	ctx, disperse := context.WithTimeout(t.Context(), 5*time.Minute)
	c := &crowd{t: t, daemon: d, ctx: ctx, pause: 2 * time.Millisecond}
	defer c.running.Wait()
	defer disperse()
	c.produce()
	for range s.idle {
		c.dial("tcp")
	}
	for range s.each {
		c.flood(8)
		c.flood(4000)
		c.neverRead()
		c.fragment("udp")
		c.fragment("tcp")
	}
	testkit.Eventually(t, "the limits to be reached", func() bool {
		dropped := func(reason string) float64 { return d.Metric("chestore_dropped_total", `reason="`+reason+`"`) }
		return dropped("pit_face")+dropped("pit_full") > 0 && dropped(face.DropQueueFull.String()) > 0 && dropped(face.DropFragment.String()) > 0 &&
			d.Metric("chestore_faces") >= float64(s.idle)
	})

	r := fetch(t, d, workload.Spec{Class: workload.Class{Objects: 1e7, Zipf: 0.8, Size: 1000}}, s.limit)
	t.Logf("%d fetches finished, %d of them misses, with %d retries and %d Nacks", r.Requests, r.Fetched.Requests, r.Retries, r.Nacks)
	checkResident(t, d, s.budget, s.extra+input.Size(s.idle)*perConnection)
	disperse()
	awaitIdle()
}
