package daemon

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
)

// outlastMemberlist keeps a ping that memberlist has under way at its shutdown,
// and lets time out, from passing for a leak. It must precede the nodes' start.
func outlastMemberlist(t *testing.T) {
	t.Cleanup(func() {
		await.Eventually(t, "memberlist's goroutines ended", func() bool {
			var stacks strings.Builder
			return pprof.Lookup("goroutine").WriteTo(&stacks, 1) == nil && !strings.Contains(stacks.String(), "hashicorp/memberlist")
		})
	})
}

func gossiping(t *testing.T, key string, join ...string) func(*config.Config) {
	return func(c *config.Config) {
		c.Peering, c.Gossip, c.Join, c.GossipKeyFile = config.LoadSharing, "127.0.0.1:0", join, ""
		if key != "" {
			c.GossipKeyFile = filepath.Join(t.TempDir(), "key")
			if err := os.WriteFile(c.GossipKeyFile, []byte(key), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestGossipFindsMembersThroughOneAndForgetsThoseThatLeave(t *testing.T) {
	outlastMemberlist(t)
	const key = "sixteen letters or more"
	a := startNode(t, gossiping(t, key))
	seed := a.peerStatus().Gossip
	b := startNode(t, gossiping(t, "\ufeff"+key+"\r\n", seed))
	c := startNode(t, gossiping(t, key+"\n", strings.Replace(seed, "127.0.0.1", "localhost", 1)))
	stranger := startNode(t, gossiping(t, "the key of another group", seed))
	for _, n := range []*node{a, b, c} {
		n.waitForGroup(3)
	}
	wantAgreement(t, a, b, c)

	c.reload(func(s *config.Config) { s.Join, s.Gossip, s.GossipKeyFile = nil, "", "" })
	for n, members := range map[*node]int{a: 1, b: 1, c: 0, stranger: 0} {
		await.Eventually(t, "only those with the key that stayed were listed", func() bool { return len(n.peerStatus().Members) == members })
	}
	stranger.reload(gossiping(t, key, seed))
	b.waitForGroup(3)
}

func TestJoiningIsRetriedUntilTheSeedStarts(t *testing.T) {
	outlastMemberlist(t)
	seed := vacantAddress(t).Address
	early := startNode(t, gossiping(t, "", seed))
	late := startNode(t, gossiping(t, ""), func(c *config.Config) { c.Gossip = seed })
	early.waitForGroup(2)
	late.waitForGroup(2)
}

func TestAReloadToATakenGossipPortLeavesTheGroupAsItWas(t *testing.T) {
	outlastMemberlist(t)
	a := startNode(t, gossiping(t, ""))
	b := startNode(t, gossiping(t, "", a.peerStatus().Gossip))
	b.waitForGroup(2)
	bad := b.config
	bad.Gossip, bad.Peering = newUpstream(t).hop().URI.Address, config.Cooperative
	if err := b.Reload(bad); err == nil || !strings.Contains(err.Error(), bad.Gossip) {
		t.Errorf("the reload gave %v, want an error that names the address", err)
	}
	b.waitForGroup(2)
}

func TestGroupsOfDifferentNamesStayApart(t *testing.T) {
	outlastMemberlist(t)
	const key = "one key for both groups"
	named := func(group string) func(*config.Config) { return func(c *config.Config) { c.Group = group } }
	east, west := startNode(t, gossiping(t, key), named("east")), startNode(t, gossiping(t, key), named("west"))
	moved := startNode(t, gossiping(t, key, east.peerStatus().Gossip), named("east"))
	east.waitForGroup(2)
	moved.reload(func(c *config.Config) {
		c.Group, c.Join = "west", []string{east.peerStatus().Gossip, west.peerStatus().Gossip}
	})
	for n, members := range map[*node]int{east: 0, west: 1, moved: 1} {
		await.Eventually(t, "each listed only its own group", func() bool { return len(n.peerStatus().Members) == members })
	}
	east.list(west) // nor does a fixed list join them
	await.Eventually(t, "the other group's node was refused", func() bool { return strings.Contains(fmt.Sprint(east.peerStatus().Members), "west") })
	if size := east.peerStatus().Size; size != 1 {
		t.Errorf("the group has %d members", size)
	}
}
