package groups

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/internal/hosts"
	"github.com/chestore/chestore/testbed/testkit"
)

// startOnHosts starts a member on each host, with users at all of them.
func startOnHosts(n *network, flags ...string) ([]*member, *traffic) {
	origin := startOrigin(n.t, n.Socket("origin"))
	var members []*member
	for host := range n.Hosts {
		members = append(members, n.serve(host, append(flags, "--upstream", origin.Address().String())...))
	}
	waitForSize(n.Hosts, members...)
	return members, startTraffic(n.t, members)
}

func TestAPartitionAndItsHealingCauseNoLoopAndFailNoFetch(t *testing.T) {
	t.Parallel()
	for mode, scheme := range map[string]string{"load-sharing": "tcp://", "cooperative": "udp://"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			n, flags := newNetwork(t, 5), []string{"--peering", mode}
			for host := range n.Hosts {
				flags = append(flags, "--peer", scheme+hosts.Address(host))
			}
			members, users := startOnHosts(n, flags...)

			n.connect([]int{0, 1}, []int{2, 3, 4})
			t.Logf("the sides had rings of their own in %v", waitForSize(2, members[:2]...)+waitForSize(3, members[2:]...))
			users.flow()
			n.heal()
			t.Logf("the group was whole again in %v", waitForSize(5, members...))
			users.flow()

			// Now views differ for good: all but two of the members see all.
			n.connect([]int{0, 2, 3, 4}, []int{1, 2, 3, 4})
			waitForSize(4, members[:2]...)
			users.flow()
			waitForSize(5, members[2:]...)
			n.heal()
			waitForSize(5, members...)
			users.finish(members)
		})
	}
}

func TestGossipHealsAPartitionEvenWithItsSeedGone(t *testing.T) {
	t.Parallel()
	n, key := newNetwork(t, 3), filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(key, []byte(strings.Repeat("key", 8)), 0o600); err != nil {
		t.Fatal(err)
	}
	members, users := startOnHosts(n, "--peering", "load-sharing", "--join", hosts.Address(0), "--gossip-key-file", key)

	n.connect()
	for _, m := range members {
		testkit.Eventually(t, "gossip to give up on the others", func() bool {
			time.Sleep(100 * time.Millisecond) // it takes seconds, and a status is not free
			return len(m.status().Peers.Members) == 0
		})
	}
	n.connect([]int{1, 2})
	t.Logf("two found each other without the seed in %v", waitForSize(2, members[1:]...))
	n.heal()
	t.Logf("the group was whole again in %v", waitForSize(3, members...))
	users.finish(members)
}
