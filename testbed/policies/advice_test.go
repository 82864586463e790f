package policies

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

// halves is the load before and after a user looks at the status.
func (c shadowCase) halves(t *testing.T) (first, second string) {
	if names := c.names(t); names != nil {
		return replayOf(t, names[:len(names)/2]), replayOf(t, names[len(names)/2:])
	}
	return c.load, c.load + " --seed 2"
}

// advised is a daemon whose settings are in a file.
type advised struct {
	*testkit.Daemon
	path string
}

func startAdvised(t *testing.T, policy string, packets int) advised {
	a := advised{path: filepath.Join(t.TempDir(), "chestore.yaml")}
	a.write(t, policy, packets)
	a.Daemon = testkit.Serve(t, "--config", a.path, "--listen", "tcp://127.0.0.1:0")
	return a
}

func (a advised) write(t *testing.T, policy string, packets int) {
	if err := os.WriteFile(a.path, fmt.Appendf(nil, "policy: %s\nmemory: %d\n", policy, packets*1200), 0o600); err != nil {
		t.Fatal(err)
	}
}

// follow does by a reload what the status says, and returns that. It is empty if there is nothing to reload.
func (a advised) follow(t *testing.T, policy string, packets int) (advice string) {
	said := regexp.MustCompile(`Try --policy (\w+)|Twice the budget`).FindStringSubmatch(strings.Join(strings.Fields(string(testkit.Run(t, "status", a.HTTP))), " "))
	switch {
	case said == nil:
		return ""
	case said[1] != "":
		a.write(t, said[1], packets)
	default:
		a.write(t, policy, 2*packets)
	}
	if err := a.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the daemon has reloaded", func() bool { return strings.Contains(a.Log(), "reloaded") })
	return said[0]
}

// Two daemons get the same traffic. Halfway, one does as its status says.
func TestFollowingTheAdviceLosesNoHits(t *testing.T) {
	followed, policies := 0, []string{"lru"}
	if testkit.Long() {
		policies = append(policies, "lfu")
	}
	for _, c := range shadowCases(t) {
		for _, policy := range policies {
			t.Run(fmt.Sprint(c.name, " in ", c.packets, " under ", policy), func(t *testing.T) {
				first, second := c.halves(t)
				changed := startAdvised(t, policy, c.packets)
				outside(t, changed.Daemon, first)
				advice := changed.follow(t, policy, c.packets)
				if advice == "" {
					return
				}
				followed++
				unchanged := startAdvised(t, policy, c.packets)
				outside(t, unchanged.Daemon, first)
				atLeast(t, "the gain from "+advice, outside(t, changed.Daemon, second)-outside(t, unchanged.Daemon, second), -0.005)
			})
		}
	}
	if followed == 0 {
		t.Error("no daemon gave any advice")
	}
}
