package daemon

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
)

func (n *node) reload(change func(*config.Config)) {
	n.t.Helper()
	change(&n.config)
	if err := n.Reload(n.config); err != nil {
		n.t.Fatal(err)
	}
}

func fill(app, up *neighbour, prefix string, packets int) (last []byte) {
	app.t.Helper()
	for i := range packets {
		last = fetch(app, up, ndn.Data{Name: name(fmt.Sprint(prefix, "/", i)), Content: make([]byte, 1000)})
	}
	return last
}

func TestClassesShareOwnOrBypassTheStore(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) {
		c.Memory = 60_000
		c.Classes = []config.Class{
			{Name: "vod", Prefixes: []ndn.Name{name("/video")}, Memory: 30_000},
			{Name: "live", Prefixes: []ndn.Name{name("/video/live")}, Bypass: true},
		}
	})
	app := n.app()
	kept := fill(app, up, "/video", 1)
	fill(app, up, "/web", 100)
	app.ask("/video/0")
	app.wantData(kept)
	fill(app, up, "/video/live", 1)
	fill(app, up, "/video/live", 1)

	want := map[string]Results{"default": {Miss: 100}, "vod": {Miss: 1, MemoryHit: 1}, "live": {Miss: 2}}
	for _, class := range n.summary().Classes {
		if Results(class.Requests) != want[class.Name] || class.Memory.Bytes > 30_000 || (class.Memory.Packets == 0) != (class.Name == "live") {
			t.Errorf("class %s: %+v", class.Name, class)
		}
	}
}

func TestReloadKeepsWhatFitsAndTheCounters(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	video, web := fill(app, up, "/video", 40), fill(app, up, "/web", 40)
	n.reload(func(c *config.Config) {
		c.Memory, c.Classes = 100_000, []config.Class{{Name: "vod", Prefixes: []ndn.Name{name("/video")}, Memory: 20_000}}
	})
	classes := n.summary().Classes
	if vod := classes[1].Memory; classes[0].Memory.Packets != 40 || vod.Bytes > 20_000 || vod.Packets < 15 {
		t.Errorf("after the reload the store has %+v", classes)
	}
	app.ask("/video/39")
	app.wantData(video)
	app.ask("/web/39")
	app.wantData(web)
	fill(app, up, "/video", 1) // evicted, and fetched over the same connection
	n.wantResults(Results{Miss: 81, MemoryHit: 2})
}

func TestReloadMovesPendingInterestsToANewUpstream(t *testing.T) {
	n, old := startWithUpstream(t)
	app, producer, next := n.app(), n.producer("/local"), newUpstream(t)
	app.ask("/a")
	old.wantInterest("/a")
	n.reload(func(c *config.Config) { c.Upstream = []config.Upstream{next.hop()} })
	up := next.accept()
	up.wantInterest("/a")
	app.wantData(up.publish(ndn.Data{Name: name("/a")}))
	fetch(app, producer, ndn.Data{Name: name("/local/still")})
}

func TestABadReloadChangesNothing(t *testing.T) {
	n := startNode(t)
	bad := n.config
	bad.Memory, bad.Classes = 1<<20, []config.Class{{Name: "big", Prefixes: []ndn.Name{name("/a")}, Memory: 2 << 20}}
	if err := n.Reload(bad); err == nil || !strings.Contains(err.Error(), "classes") {
		t.Errorf("the error is %v", err)
	}
	if got := n.settings.Load().Config; !reflect.DeepEqual(got, n.config) {
		t.Errorf("the settings became %+v", got)
	}
}

func TestAddingOrRemovingFlashWaitsForARestartWithItsWriteLimit(t *testing.T) {
	add := func(c *config.Config) { c.FlashDir, c.Flash, c.FlashWritesPerDay = t.TempDir(), 4<<20, 8<<20 }
	remove := func(c *config.Config) { c.FlashDir, c.Flash, c.FlashWritesPerDay = "", 0, 0 }
	for _, changes := range [][2]func(*config.Config){{remove, add}, {add, remove}} {
		n := startNode(t, changes[0])
		want := n.config
		want.Memory = 1 << 20
		n.reload(func(c *config.Config) {
			changes[1](c)
			c.Memory = want.Memory
		})
		if got := n.settings.Load().Config; !reflect.DeepEqual(got, want) {
			t.Errorf("the settings became %+v, want %+v", got, want)
		}
	}
}

func TestAReloadThatNeedsARestartFirstSaysSo(t *testing.T) {
	n := startNode(t)
	c := n.config
	c.FlashDir, c.Flash = t.TempDir(), 4<<20
	c.Classes = []config.Class{{Name: "video", Prefixes: []ndn.Name{name("/video")}, Flash: 2 << 20}}
	if err := n.Reload(c); err == nil || !strings.Contains(err.Error(), "until a restart changes flash-dir, flash: ") {
		t.Errorf("the error is %v", err)
	}
}

func TestATakenPortFailsTheStartAndNamesIt(t *testing.T) {
	taken := startNode(t).Addresses()
	for address, change := range map[string]func(*config.Config){
		taken.Listen[1].Address: func(c *config.Config) { c.Listen[1].URI = taken.Listen[1] },
		taken.HTTP:              func(c *config.Config) { c.HTTP = taken.HTTP },
	} {
		c := testConfig()
		change(&c)
		if _, err := Start(c, Options{}); err == nil || !strings.Contains(err.Error(), address) {
			t.Errorf("with %s taken, the error is %v", address, err)
		}
	}
}

func TestHealthAndReadinessNeedNoUpstream(t *testing.T) {
	gone := newUpstream(t)
	_ = gone.listener.Close()
	n := startNode(t, gone.asDefault)
	for _, path := range []string{"/healthz", "/readyz", "/api/v1/status"} {
		if status, body := n.get(path); status != http.StatusOK {
			t.Errorf("%s gave %d: %s", path, status, body)
		}
	}
	if up, found := n.metric("chestore_upstream_up"); up != 0 || !found {
		t.Errorf("chestore_upstream_up = %v (present: %v)", up, found)
	}
}
