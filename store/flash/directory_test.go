package flash

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

func (r *rig) offerFresh(uri string, freshness time.Duration) {
	name := ndn.MustParseName(uri)
	r.offerWire(0, name, packet(name, r.size, freshness))
}

func (r *rig) expectDiscovered(prefix string, fresh bool, want string) {
	r.t.Helper()
	a := r.ask(ndn.Interest{Name: ndn.MustParseName(prefix), CanBePrefix: true, MustBeFresh: fresh})
	got := map[store.Result]string{store.Absent: "absent", store.Stale: "stale"}[a.Result]
	if name, _ := (format.Record{Wire: a.Wire}).Name(); a.Result == store.Found {
		got = name.String()
	}
	if got != want {
		r.t.Errorf("%s finds %s, want %s", prefix, got, want)
	}
}

func TestAPrefixFindsItsObjectsBeforeAndAfterARestart(t *testing.T) {
	simulate(t, budget(8<<20), func(r *rig) {
		for _, uri := range []string{"/f/v=2/seg=0", "/f/v=2/seg=1", "/f/v=1/seg=0", "/d/b", "/d/a", "/e/v=1/seg=0"} {
			r.offerFresh(uri, time.Hour)
		}
		for version := range 2 * log.MaxSkipped {
			r.offerFresh(fmt.Sprintf("/f/32=metadata/v=%d/seg=0", version), 0)
		}
		if err := r.Erase(ndn.MustParseName("/e")); err != nil {
			t.Fatal(err)
		}
		for _, step := range []func(){func() {}, r.settle, r.restart} {
			step()
			r.expectDiscovered("/f", true, "/f/v=2/seg=0")
			r.expectDiscovered("/f/v=1", true, "/f/v=1/seg=0")
			r.expectDiscovered("/f/32=metadata", false, fmt.Sprintf("/f/32=metadata/v=%d/seg=0", 2*log.MaxSkipped-1))
			r.expectDiscovered("/f/32=metadata", true, "stale")
			r.expectDiscovered("/d", false, "/d/a")
			r.expectDiscovered("/e", false, "absent")
		}
	})
}

func TestAFloodOfPlainNamesLeavesVersionedOnesListed(t *testing.T) {
	simulate(t, budget(64<<20), func(r *rig) {
		r.size = 10
		r.offerFresh("/f/v=1/seg=0", 0)
		for n := range 2 * log.PlainBytes / log.ListingCost {
			r.offerFresh(fmt.Sprint("/flood/", n), 0)
		}
		r.expectDiscovered("/f", false, "/f/v=1/seg=0")
		listed := 0
		for n := range 2 * log.PlainBytes / log.ListingCost {
			asked := ndn.MustParseName(fmt.Sprint("/flood/", n))
			if found, _ := r.log.Discover(time.Now(), &ndn.Interest{Name: asked, CanBePrefix: true}); found != nil {
				listed++
			}
		}
		if listed == 0 || listed > log.PlainBytes/log.ListingCost {
			t.Errorf("%d names are listed", listed)
		}
	})
}

func TestMalformedDataOnFlashIsAMissThatCanBeErased(t *testing.T) {
	simulate(t, budget(8<<20), func(r *rig) {
		for _, uri := range []string{"/asked", "/erased"} {
			data := ndn.Data{Name: ndn.MustParseName(uri), FinalBlock: ndn.Component{Type: ndn.ImplicitDigest}}
			r.offerWire(0, data.Name, data.Append(nil, ndn.DigestSigner{}))
		}
		r.restart()
		if r.has(ndn.MustParseName("/asked")) || r.Stats().Pools[0].Packets != 1 {
			t.Error("the packet was served, or is still held")
		}
		if err := r.Erase(ndn.MustParseName("/erased")); err != nil {
			t.Fatal(err)
		}
		r.pass(time.Minute)
		if r.Stats().Pools[0].Packets != 0 {
			t.Error("the erased packet is still held")
		}
	})
}
