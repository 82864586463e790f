package daemon

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// forgetful is a store whose hits make nothing recent, so it evicts in the
// order of arrival while claiming to be LRU.
type forgetful struct{ *store.Store }

func (forgetful) Touch([]store.Hit) {}

func rankName(rank uint64) ndn.Name { return ndn.Name{}.AppendNumber(ndn.Generic, 1<<16+rank) }

func rankData(rank uint64) []byte {
	return (&ndn.Data{Name: rankName(rank)}).Append(nil, ndn.DigestSigner{})
}

// runZipf sends requests for 10,000 names in bursts, and plays the origin too.
func runZipf(t *testing.T, n *node, u *upstream, bursts int) {
	t.Helper()
	app, origin := n.app(), u.accept()
	n.waitForUpstreams() // or the first burst might wait for it, and be overtaken by its marker
	zipf, err := model.NewZipfSampler(10_000, 0.8)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range bursts {
		var interests, answers []byte
		ranks := map[uint64]bool{} // a name twice in one burst would be a retransmission
		for len(ranks) < 16 {
			if rank := zipf.Rank(random); !ranks[rank] {
				ranks[rank] = true
				interests = (&ndn.Interest{Name: rankName(rank), Nonce: lastNonce.Add(1), Lifetime: time.Minute}).Append(interests)
			}
		}
		// The marker reaches the origin after the burst's misses.
		app.send((&ndn.Interest{Name: name("/marker"), Nonce: lastNonce.Add(1), MustBeFresh: true, Lifetime: time.Minute}).Append(interests), nil)
		for marked := false; !marked; {
			asked := origin.receive().interest
			answers, marked = (&ndn.Data{Name: asked.Name}).Append(answers, ndn.DigestSigner{}), asked.MustBeFresh
		}
		origin.send(answers, nil)
		marker := (&ndn.Data{Name: name("/marker")}).Append(nil, ndn.DigestSigner{})
		_ = app.conn.SetReadDeadline(time.Now().Add(patience))
		if _, err := io.CopyN(io.Discard, app.in, int64(len(ranks)*len(rankData(1))+len(marker))); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAStoreThatEvictsWronglyOpensTheGap(t *testing.T) {
	sizer, err := store.New(store.LRU, store.Layout{})
	if err != nil {
		t.Fatal(err)
	}
	// FIFO is 4.2 points below LRU here.
	for kind, c := range map[string]struct {
		options Options
		gap     float64
	}{
		"sound":  {Options{}, 0},
		"faulty": {Options{tamper: func(s *store.Store) engine.Memory { return forgetful{s} }}, -0.042},
	} {
		u := newUpstream(t)
		n := startNodeWith(t, c.options, u.asDefault, func(c *config.Config) {
			c.Memory, c.Window = input.Size(1000*sizer.Charge(len(rankData(1)))), config.Duration(time.Hour)
			c.Classes = []config.Class{{Name: "markers", Prefixes: []ndn.Name{name("/marker")}, Bypass: true}}
		})
		runZipf(t, n, u, 2000)
		measured, _ := n.metric("chestore_measured_hit_ratio", "class=default")
		for _, predictor := range []string{"che", "reuse"} {
			predicted, found := n.metric("chestore_predicted_hit_ratio", "class=default", "model="+predictor)
			if !found || math.Abs(measured-predicted-c.gap) > 0.01 {
				t.Errorf("a %s store measures %.4f against %.4f by %s; want a gap of %v", kind, measured, predicted, predictor, c.gap)
			}
		}
		if text := n.statusText(nil); strings.Contains(text, "points lower than") != (kind == "faulty") {
			t.Errorf("the status of a %s store is: %s", kind, text)
		}
	}
}

// leaky is a store that loses about a tenth of its hits.
type leaky struct {
	*store.Store
	loses func(*ndn.Interest) bool
}

func (l leaky) FindAll(now time.Time, interests []*ndn.Interest, hits []store.Hit) []store.Hit {
	return l.Store.FindAll(now, slices.DeleteFunc(slices.Clone(interests), l.loses), hits)
}

func (l leaky) Find(now time.Time, interest *ndn.Interest, hit *store.Hit) store.Result {
	if l.loses(interest) {
		return store.Absent
	}
	return l.Store.Find(now, interest, hit)
}

func TestAStoreThatLosesHitsIsAtFaultUnderEveryPolicy(t *testing.T) {
	for _, running := range append(policy.Names(), policy.Auto) {
		for _, faulty := range []bool{false, true} {
			u := newUpstream(t)
			options := Options{tamper: func(s *store.Store) engine.Memory {
				return leaky{s, func(i *ndn.Interest) bool { return faulty && i.Nonce%10 == 0 }}
			}}
			n := startNodeWith(t, options, u.asDefault, func(c *config.Config) {
				c.Memory, c.Policy, c.Window = 200_000, store.Policy(running), config.Duration(time.Hour)
			})
			runZipf(t, n, u, 700)
			if text := n.statusText(nil); strings.Contains(text, "points lower than") != faulty {
				t.Errorf("under %s, with a fault: %v, the status is: %s", running, faulty, text)
			}
		}
	}
}

func TestAutoSwitchesToABetterPolicyAndSaysSo(t *testing.T) {
	n := startNode(t, newSource(t, anything).asDefault, func(c *config.Config) { c.Memory, c.Policy = 300_000, policy.Auto })
	runs := func(name string) bool {
		_, found := n.metric("chestore_policy_running", "policy="+name)
		return found
	}
	if switches, _ := n.metric("chestore_policy_switches_total"); switches != 0 || !runs(policy.FirstOfAuto) {
		t.Errorf("a new pool has had %v switches: %+v", switches, n.summary().Policies)
	}
	app := n.app()
	for i := range 900 { // each name is asked for again soon, and then never: counts are no guide
		app.read(fmt.Sprint("/news/", i))
		app.read(fmt.Sprint("/news/", i-50))
	}
	await.Eventually(t, "the pool has switched", func() bool {
		switches, _ := n.metric("chestore_policy_switches_total")
		return switches > 0 && !runs(policy.FirstOfAuto)
	})
	if held := n.summary().Memory.Packets; held < 230 {
		t.Errorf("%d packets are left", held)
	}
}

// leakyFlash loses the same requests as a leaky memory above it.
type leakyFlash struct {
	engine.Flash
	loses func(*ndn.Interest) bool
}

func (l leakyFlash) Fetch(now time.Time, interest *ndn.Interest, a *flash.Answer) (reading bool) {
	return !l.loses(interest) && l.Flash.Fetch(now, interest, a)
}

func TestAStoreWithFlashThatLosesHitsIsAtFault(t *testing.T) {
	policies := []string{"lru"}
	if os.Getenv("CHESTORE_LONG") == "1" {
		policies = append(policy.Names(), policy.Auto)
	}
	for _, running := range policies {
		for _, pages := range []uint64{10_000, 500_000} { // of which about 50% and 15% hit
			for _, faulty := range []bool{false, true} {
				t.Run(fmt.Sprint(running, ", ", pages, " pages, faulty: ", faulty), func(t *testing.T) {
					t.Parallel()
					if n, alarmed := readThroughFlash(t, store.Policy(running), pages, faulty); alarmed != faulty {
						t.Errorf("the status is: %s", n.statusText(nil))
					}
				})
			}
		}
	}
}

func readThroughFlash(t *testing.T, running store.Policy, pages uint64, faulty bool) (n *node, alarmed bool) {
	zipf, err := model.NewZipfSampler(pages, 0.8)
	if err != nil {
		t.Fatal(err)
	}
	loses := func(i *ndn.Interest) bool { return faulty && i.Nonce%10 == 0 }
	options := Options{tamper: func(s *store.Store) engine.Memory { return leaky{s, loses} }}
	n = startNodeWith(t, options, newSource(t, anything).asDefault, withFlash(t.TempDir()), func(c *config.Config) {
		c.Flash, c.Policy, c.Window = 2<<20, running, config.Duration(time.Hour)
	})
	n.forwarder.SetFlash(leakyFlash{n.flash.store.Load(), loses})
	app, random := n.app(), rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		app.read(fmt.Sprint("/page/", zipf.Rank(random)))
	}
	all := &n.summary().Analysis.All.Window
	t.Logf("hit %.3f, gap %+v", all.Measured.Ratio.Requests, all.Gap)
	shortfall := -all.Gap.Unexplained
	if faulty { // packets that a busy disk turned away may be taken for the cause
		shortfall += all.Gap.Declined
	}
	return n, shortfall > snapshot.WorryingGap(all)
}
