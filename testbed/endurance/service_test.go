//go:build linux

package endurance

import (
	"encoding/json"
	"math"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/testkit"
)

// service is a daemon that was started as systemd would start it.
type service struct {
	*testkit.Daemon
	t       *testing.T
	config  string
	manager net.PacketConn
}

func startService(t *testing.T, config string) *service {
	dir := t.TempDir()
	s := &service{t: t, config: filepath.Join(dir, "chestore.yaml")}
	var err error
	s.manager, err = net.ListenPacket("unixgram", "@"+dir[max(len(dir)-64, 0):])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.manager.Close() })
	s.write(config)
	serve := testkit.Command(t, "serve", "--json", "--http", "127.0.0.1:0", "--config", s.config)
	serve.Env = append(serve.Env, "NOTIFY_SOCKET="+s.manager.LocalAddr().String())
	s.Daemon = testkit.StartDaemon(t, serve)
	s.expect("READY=1")
	return s
}

func (s *service) write(config string) {
	if err := os.WriteFile(s.config, []byte(config), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s *service) expect(state string) {
	s.t.Helper()
	buffer := make([]byte, 1024)
	_ = s.manager.SetReadDeadline(time.Now().Add(time.Minute))
	if n, _, err := s.manager.ReadFrom(buffer); err != nil || !strings.HasPrefix(string(buffer[:n]), state) {
		s.t.Fatalf("notified of %q (%v), want %q", buffer[:n], err, state)
	}
}

func (s *service) reload(config, state string) {
	s.t.Helper()
	s.write(config)
	if err := s.Signal(syscall.SIGHUP); err != nil {
		s.t.Fatal(err)
	}
	s.expect("RELOADING=1\nMONOTONIC_USEC=")
	s.expect(state)
}

func (s *service) limit() float64 { return s.Metric("go_gc_gomemlimit_bytes") / mib }

func TestTheServiceManagerHearsOfEachChangeOfState(t *testing.T) {
	s := startService(t, "memory: 32MiB")
	s.reload("memory: 64MiB", "READY=1")
	s.reload("memory: plenty", "READY=1\nSTATUS=the last reload failed")
	if budget := s.Metric("chestore_store_budget_bytes"); budget != 64*mib {
		t.Errorf("the budget is %v after a good reload and a bad one", budget)
	}
	if err := s.Stop(syscall.SIGTERM); err != nil {
		t.Error(err)
	}
	s.expect("STOPPING=1")
}

func TestASmallerBudgetGivesMemoryBack(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	s := startService(t, "memory: 128MiB")
	if limit := s.limit(); limit < 128 || limit > 1.1*128+64 {
		t.Errorf("Go's memory limit is %v MiB for a budget of 128", limit)
	}
	spec, fill := distinct(120_000)
	fetch(t, s.Daemon, spec, fill)
	s.reload("memory: 10MiB", "READY=1")
	if limit, resident := s.limit(), s.Metric("process_resident_memory_bytes")/mib; max(limit, resident) > 1.1*10+64 {
		t.Errorf("for a budget of 10 MiB the limit is %v, and %v are resident", limit, resident)
	}
}

func TestTheOperatorsMemoryLimitStays(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "777MiB")
	s := startService(t, "memory: 32MiB")
	s.reload("memory: 16MiB", "READY=1")
	if s.limit() != 777 {
		t.Errorf("the limit is %v MiB", s.limit())
	}
}

func TestABudgetBeyondTheRAMIsWarnedOf(t *testing.T) {
	if math.MaxInt == math.MaxInt32 {
		t.Skip("a 32-bit build refuses such a budget")
	}
	s := startService(t, "{memory: 1MiB, log-format: json}")
	s.reload("{memory: 900TiB, log-format: json}", "READY=1")
	if err := s.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	var warned []string
	for line := range strings.Lines(s.Log()) {
		var entry struct{ Level, Memory string }
		if json.Unmarshal([]byte(line), &entry) == nil && entry.Level == "WARN" {
			warned = append(warned, entry.Memory)
		}
	}
	if len(warned) != 1 || warned[0] != "900TiB" {
		t.Errorf("warned of the budgets %q", warned)
	}
}

func TestACrowdOfClientsLeavesHTTPItsDescriptors(t *testing.T) {
	serve := testkit.Command(t, "serve", "--json", "--http", "127.0.0.1:0", "--listen", "tcp://127.0.0.1:0")
	serve.Path, serve.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -n 100 && exec "$@"`, "sh"}, serve.Args...)
	d := testkit.StartDaemon(t, serve)
	for range 150 {
		conn, err := net.Dial("tcp", d.URI("tcp").Address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
	}
	testkit.Eventually(t, "those beyond the limit were refused", func() bool {
		return d.Metric("chestore_dropped_total", `reason="face_limit"`) > 50
	})
}
