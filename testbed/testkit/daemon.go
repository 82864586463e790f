package testkit

import (
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chestore/chestore/ndn/face"
)

// Daemon is a running `chestore serve`.
type Daemon struct {
	*Process `json:"-"`
	// Listen and HTTP are the addresses that it bound.
	Listen []face.URI `json:"listen"`
	HTTP   string     `json:"http"`
}

// Serve starts a daemon with the given flags, and waits until it is ready.
// Unless they say otherwise, it serves HTTP on a free port of loopback, and
// without --listen or --config it listens for TCP on another.
func Serve(t testing.TB, flags ...string) *Daemon {
	t.Helper()
	given := func(flag string) bool {
		return slices.ContainsFunc(flags, func(f string) bool { return f == flag || strings.HasPrefix(f, flag+"=") })
	}
	args := append([]string{"serve", "--json", "--http", "127.0.0.1:0"}, flags...)
	if !given("--listen") && !given("--config") {
		args = append(args, "--listen", "tcp://127.0.0.1:0")
	}
	return StartDaemon(t, Command(t, args...))
}

// StartDaemon starts a command that runs `chestore serve --json`, and waits
// until the daemon is ready.
func StartDaemon(t testing.TB, cmd *exec.Cmd) *Daemon {
	t.Helper()
	d := &Daemon{Process: Start(t, cmd)}
	if line := d.Line(); json.Unmarshal([]byte(line), d) != nil || len(d.Listen) == 0 {
		t.Fatalf("the daemon printed %q, not its addresses", line)
	}
	return d
}

// URI is the daemon's first address for a transport: tcp, udp, unix or ws.
func (d *Daemon) URI(transport string) face.URI {
	d.t.Helper()
	i := slices.IndexFunc(d.Listen, func(u face.URI) bool { return u.Transport() == transport })
	if i < 0 {
		d.t.Fatalf("the daemon listens on %v, and not on %s", d.Listen, transport)
	}
	return d.Listen[i]
}

// Get fetches a path such as "/metrics", which must answer with status 200.
func (d *Daemon) Get(path string) []byte {
	d.t.Helper()
	client := http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + d.HTTP + path)
	if err != nil {
		d.t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		d.t.Fatalf("GET %s: %s, %v", path, response.Status, err)
	}
	return body
}

// Metric sums the series of a metric that have all the given labels, each
// written as in `result="hit"`. It is 0 if there are none.
func (d *Daemon) Metric(name string, labels ...string) (sum float64) {
	d.t.Helper()
	for line := range strings.Lines(string(d.Get("/metrics"))) {
		if !strings.HasPrefix(line, name+"{") && !strings.HasPrefix(line, name+" ") ||
			slices.ContainsFunc(labels, func(label string) bool { return !strings.Contains(line, label) }) {
			continue
		}
		value, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
		if err != nil {
			d.t.Fatal(err)
		}
		sum += value
	}
	return sum
}
