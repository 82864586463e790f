package daemon

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

// withFlash puts flash under a memory of about 20 packets.
func withFlash(dir string) func(*config.Config) {
	return func(c *config.Config) { c.Memory, c.Flash, c.FlashDir = 24<<10, 4<<20, dir }
}

// restart closes a node's flash, and starts another on the same settings.
func (n *node) restart() (*node, *neighbour) {
	n.t.Helper()
	if err := n.closeFlash(); err != nil {
		n.t.Fatal(err)
	}
	next, up := startWithUpstream(n.t, func(c *config.Config) {
		*c = n.config
		c.Upstream = nil
	})
	await.Eventually(n.t, "flash was recovered", func() bool { return !next.flashStatus().Recovering })
	return next, up
}

func TestFlashServesWhatMemoryHasLostAndPromotesIt(t *testing.T) {
	n, up := startWithUpstream(t, withFlash(t.TempDir()))
	app := n.app()
	lasting := fetch(app, up, ndn.Data{Name: name("/lasting/seg=0"), Freshness: time.Hour})
	stale := fetch(app, up, ndn.Data{Name: name("/stale")})
	fill(app, up, "/other", 50)

	app.express(ndn.Interest{Name: name("/lasting"), CanBePrefix: true, MustBeFresh: true})
	app.wantData(lasting)
	app.express(ndn.Interest{Name: name("/lasting/seg=0"), MustBeFresh: true})
	app.wantData(lasting)
	app.express(ndn.Interest{Name: name("/stale"), MustBeFresh: true})
	up.wantInterest("/stale")
	n.wantResults(Results{MemoryHit: 1, FlashHit: 1, Stale: 1, Miss: 52})

	n, _ = n.restart()
	app = n.app()
	app.ask("/stale")
	app.wantData(stale)
	for family, want := range map[string]float64{"chestore_store_packets": 52, "chestore_store_budget_bytes": 4 << 20} {
		if got, _ := n.metric(family, "tier=flash"); got != want {
			t.Errorf("%s is %g, want %g", family, got, want)
		}
	}
}

func TestABarePrefixFindsTheLatestVersionsFirstSegmentInEitherTier(t *testing.T) {
	n, up := startWithUpstream(t, withFlash(t.TempDir()))
	app, wires := n.app(), map[string][]byte{}
	for _, uri := range []string{
		"/f/v=300/seg=0", "/f/v=300/seg=1", "/f/v=2/seg=0", "/g/32=metadata/v=9/seg=0", "/g/32=metadata/v=8/seg=0", "/g/v=1/seg=0",
	} {
		wires[uri] = fetch(app, up, ndn.Data{Name: name(uri), Freshness: time.Hour})
	}
	discover := func() {
		t.Helper()
		for prefix, want := range map[string]string{
			"/f": "/f/v=300/seg=0", "/f/v=2": "/f/v=2/seg=0", "/g/32=metadata": "/g/32=metadata/v=9/seg=0",
		} {
			app.express(ndn.Interest{Name: name(prefix), CanBePrefix: true, MustBeFresh: true})
			app.wantData(wires[want])
		}
	}
	discover()
	n, _ = n.restart()
	app = n.app()
	for _, uri := range []string{"/f/v=300/seg=1", "/g/32=metadata/v=8/seg=0"} { // memory has only worse answers
		app.ask(uri)
		app.wantData(wires[uri])
	}
	discover()
}

func TestEraseReachesFlashAndOutlastsARestart(t *testing.T) {
	n, up := startWithUpstream(t, withFlash(t.TempDir()))
	app := n.app()
	fill(app, up, "/gone", 30)
	kept := fill(app, up, "/kept", 30)
	app.command(mgmt.Command("cs", "erase", mgmt.Parameters{Name: name("/gone")}), 200)
	app.ask("/gone/1")
	up.wantInterest("/gone/1")

	n, up = n.restart()
	app = n.app()
	app.ask("/gone/2")
	up.wantInterest("/gone/2")
	app.ask("/kept/29")
	app.wantData(kept)
}

func TestClassesHaveFlashOfTheirOwnOrBypassIt(t *testing.T) {
	n, up := startWithUpstream(t, withFlash(t.TempDir()), func(c *config.Config) {
		c.Memory *= 2
		c.Classes = []config.Class{
			{Name: "video", Prefixes: []ndn.Name{name("/video")}, Flash: 2 << 20},
			{Name: "private", Prefixes: []ndn.Name{name("/private")}, Bypass: true},
		}
	})
	app := n.app()
	fill(app, up, "/video", 3)
	fill(app, up, "/private", 5)
	fill(app, up, "/web", 7)
	n, _ = n.restart()
	if pools := n.flashStatus().Pools; pools[0].Packets != 7 || pools[1].Packets != 3 {
		t.Errorf("the pools hold %+v", pools)
	}
	n.reload(func(c *config.Config) { c.Flash, c.Classes = 64<<20, nil })
	await.Eventually(t, "one larger pool had it all", func() bool {
		s := n.flashStatus()
		return len(s.Pools) == 1 && s.Packets == 10 && s.Capacity > 60<<20
	})
}

func TestALostDiskLeavesTheDaemonServingFromMemory(t *testing.T) {
	dir := t.TempDir() + "/flash"
	n, up := startWithUpstream(t, withFlash(dir))
	app := n.app()
	if err := os.Rename(dir, dir+".lost"); err != nil {
		t.Fatal(err)
	}
	last := fill(app, up, "/a", 150)
	await.Eventually(t, "the failure showed", func() bool {
		failing, _ := n.metric("chestore_flash_failing")
		return failing == 1
	})
	app.ask("/a/149")
	app.wantData(last)
	fill(app, up, "/b", 1)
}

func TestASecondDaemonOnTheFolderIsRefused(t *testing.T) {
	n := startNode(t, withFlash(t.TempDir()))
	if _, err := Start(n.config, Options{}); err == nil || !strings.Contains(err.Error(), "another chestore is using it") {
		t.Errorf("got %v", err)
	}
}

func TestAReadLongerThanMemoryDoesNotPushEverythingOutOfIt(t *testing.T) {
	const chunks = 3000
	n, up := startWithUpstream(t, func(c *config.Config) { c.Memory, c.Flash, c.FlashDir = 256<<10, 64<<20, t.TempDir() })
	app, wires := n.app(), make([][]byte, chunks)
	for i := range wires {
		wires[i] = fetch(app, up, ndn.Data{Name: name("/film").AppendNumber(ndn.Segment, uint64(i)), Content: make([]byte, 1000)})
	}
	n, _ = n.restart()
	app = n.app()
	for i, wire := range wires {
		app.express(ndn.Interest{Name: name("/film").AppendNumber(ndn.Segment, uint64(i))})
		app.wantData(wire)
	}
	// Copying every chunk would evict all but the 200 that fit.
	if memory := n.Status().Memory; memory.Packets == 0 || memory.Evictions > chunks*2/3 {
		t.Errorf("memory holds %d packets, after %d evictions", memory.Packets, memory.Evictions)
	}
}
