package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestASyncGroupOverTwoDaemonsConverges(t *testing.T) {
	configs := []string{filepath.Join(t.TempDir(), "a.yaml"), filepath.Join(t.TempDir(), "b.yaml")}
	configure := func(path, more string) {
		const common = "listen: ['tcp://127.0.0.1:0', 'udp://127.0.0.1:0']\nstrategies: [{prefix: /group, strategy: multicast}]\n"
		if err := os.WriteFile(path, []byte(common+more), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var daemons []*testkit.Daemon
	for _, path := range configs {
		configure(path, "")
		daemons = append(daemons, testkit.Serve(t, "--config", path))
	}
	for i, d := range daemons {
		configure(configs[i], "upstream: "+daemons[1-i].URI("udp").String())
		if err := d.Signal(syscall.SIGHUP); err != nil {
			t.Fatal(err)
		}
		testkit.Eventually(t, "a link to the other daemon", func() bool { return d.Metric("chestore_upstream_up") == 1 })
	}
	var members []*testkit.Process
	for i := range 4 {
		members = append(members, testkit.Start(t, node(t, "sync.js", daemons[i%2].URI("tcp").String(), "/group", fmt.Sprint("/member", i), "4")))
	}
	for _, m := range members {
		m.Line()
	}
	for _, m := range members {
		if err := m.Signal(syscall.SIGHUP); err != nil {
			t.Fatal(err)
		}
	}
	for i, m := range members {
		if line := m.Line(); line != "converged" {
			t.Errorf("member %d says %q", i, line)
		}
	}
}
