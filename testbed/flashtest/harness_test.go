package flashtest

import (
	"context"
	"encoding/json"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var long = testkit.Long()

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// site is an origin and a flash folder, which outlast the daemons that use them.
type site struct {
	t      testing.TB
	origin *load.Origin
	dir    string
	*testkit.Daemon
}

func newSite(t testing.TB) *site {
	origin, err := load.StartOrigin(t.Context(), load.OriginConfig{Listen: face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}})
	check(t, err)
	t.Cleanup(origin.Close)
	return &site{t: t, origin: origin, dir: t.TempDir()}
}

func (s *site) serve(flags ...string) {
	s.Daemon = testkit.Serve(s.t, append(flags, "--upstream", s.origin.Address().String())...)
}

func (s *site) serveFlash(memory, flash string, flags ...string) {
	s.serve(append(flags, "--memory", memory, "--flash", flash, "--flash-dir", s.dir)...)
}

func (s *site) status() (status daemon.Status) {
	check(s.t, json.Unmarshal(s.Get("/api/v1/status"), &status))
	return status
}

func (s *site) awaitRecovery() {
	testkit.Eventually(s.t, "flash is recovered", func() bool { return !s.status().Flash.Recovering })
}

func (s *site) kill() { _ = s.Stop(syscall.SIGKILL) } // which is an error by design

// consumer connects with the default settings, as changed by adjust.
func (s *site) consumer(spec workload.Spec, adjust func(*load.Config)) *load.Consumer {
	source, err := workload.New(spec)
	check(s.t, err)
	config := load.DefaultConfig(s.URI("tcp"))
	config.Timeout = 5 * time.Second
	if adjust != nil {
		adjust(&config)
	}
	c, err := load.Dial(s.t.Context(), config, source)
	check(s.t, err)
	s.t.Cleanup(c.Close)
	return c
}

// run wants every request answered rightly.
func (s *site) run(c *load.Consumer, limit load.Limit) load.Result {
	s.t.Helper()
	result, err := c.Run(s.t.Context(), limit)
	s.wantRight(result, err)
	return result
}

func (s *site) wantRight(result load.Result, err error) {
	s.t.Helper()
	if err != nil || result.Wrong+result.Failed > 0 {
		s.t.Fatalf("%d wrong and %d failed: %v", result.Wrong, result.Failed, err)
	}
}

// background runs a consumer until the returned function is called, which wants no wrong byte.
func (s *site) background(c *load.Consumer, limit load.Limit) (stop func()) {
	ctx, cancel := context.WithCancel(s.t.Context())
	results := make(chan load.Result, 1)
	go func() {
		result, _ := c.Run(ctx, limit) // it is cut off on purpose
		results <- result
	}()
	return func() {
		cancel()
		result := <-results
		c.Close()
		if result.Wrong > 0 {
			s.t.Fatalf("%d packets had wrong bytes", result.Wrong)
		}
	}
}

func (s *site) regions() []string {
	names, err := filepath.Glob(filepath.Join(s.dir, "*.region"))
	check(s.t, err)
	return names
}

// diskUse is what du would report for the folder.
func (s *site) diskUse() (bytes int64) {
	names, _ := filepath.Glob(filepath.Join(s.dir, "*")) // the pattern is sound
	for _, name := range append(names, s.dir) {
		var info syscall.Stat_t
		if syscall.Stat(name, &info) == nil { // it may just have been evicted
			bytes += 512 * info.Blocks
		}
	}
	return bytes
}
