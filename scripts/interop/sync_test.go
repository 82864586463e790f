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
		members = append(members, testkit.Start(t, node(t, "sync.js", daemons[i%2].URI("tcp").String(), "/group", fmt.Sprint("/member", i))))
	}
	for _, m := range members {
		m.Line()
	}
	// One at a time: NDNts may put off its own Interest when another's crosses it.
	for i, publisher := range members {
		if err := publisher.Signal(syscall.SIGHUP); err != nil {
			t.Fatal(err)
		}
		for _, m := range members {
			if m != publisher && m.Line() != fmt.Sprint("/member", i) {
				t.Fatalf("a member has not heard member %d", i)
			}
		}
	}
}
