package flash

import (
	"bytes"
	"crypto/sha256"
	"math/rand/v2"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAnOfferIsAHitAtOnceAndAfterARestart(t *testing.T) {
	simulate(t, budget(8*mib), func(r *rig) {
		r.offerAll(0, 500, single)
		r.offerAll(0, 500, segmentsOf(1))
		for _, next := range []func(){r.settle, r.restart, r.restart, func() {}} {
			r.expect(500, 0, 600, single)
			r.expect(500, 0, 600, segmentsOf(1))
			next()
		}
		if got := r.Stats().Pools[0].Packets; got != 1000 {
			t.Errorf("%d packets are counted, want 1000", got)
		}
	})
}

func TestInterestsMatchByTheRules(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		legacy, marked := objectName(2).AppendNumber(33, 0), objectName(3).Append(ndn.Generic, []byte{0, 0})
		for _, name := range []ndn.Name{segment(1, 0), segment(1, 1), legacy, marked} {
			r.offer(name)
		}
		r.settle()
		digest := sha256.Sum256(packet(segment(1, 1), r.size, 0))
		for _, c := range []struct {
			asked       ndn.Name
			canBePrefix bool
			want        ndn.Name
		}{
			{segment(1, 1), true, segment(1, 1)},
			{objectName(1), false, nil},
			{objectName(1), true, segment(1, 0)},
			{objectName(2), true, legacy},
			{objectName(3), true, marked},
			{objectName(4), true, nil},
			{segment(1, 1).Append(ndn.ImplicitDigest, digest[:]), false, segment(1, 1)},
			{segment(1, 0).Append(ndn.ImplicitDigest, digest[:]), true, nil},
			{objectName(1).Append(ndn.Segment, []byte{0, 1}), false, nil}, // the same ID as segment 1
		} {
			var want []byte
			if c.want != nil {
				want = packet(c.want, r.size, 0)
			}
			if got := r.ask(ndn.Interest{Name: c.asked, CanBePrefix: c.canBePrefix}); !bytes.Equal(got.Wire, want) {
				t.Errorf("%s, CanBePrefix %v: got %d bytes, want %v", c.asked, c.canBePrefix, len(got.Wire), c.want)
			}
		}
	})
}

func TestACollidingHashIsAMiss(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.Offer(0, chunking.Identify(single(1)), packet(single(2), r.size, 0))
		r.expect(0, 1, 2, single)
		r.settle()
		r.expect(0, 1, 2, single)
	})
}

func TestTheLatestCopyOfANameAnswers(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		for _, next := range []func(){r.settle, r.restart, r.settle, r.settle} {
			r.size += 100
			r.offerAll(3, 40, segmentsOf(1))
			next()
		}
		r.kill()
		r.start()
		r.expect(37, 0, 50, segmentsOf(1))
		if got := r.Stats().Pools[0].Packets; got != 37 {
			t.Errorf("%d packets are counted, want 37", got)
		}
	})
}

func TestSlowTrafficWastesNoSpace(t *testing.T) {
	simulate(t, budget(8*mib), func(r *rig) {
		for i := range 100 {
			r.offer(single(i))
			r.settle()
		}
		if u := r.Stats().Pools[0]; u.Packets != 100 || u.DiskBytes > u.Bytes+format.Block {
			t.Errorf("%+v: want 100 packets, with at most a block to spare", u)
		}
	})
}

func TestCapacityIsWhatAFullPoolHolds(t *testing.T) {
	for _, size := range []int{100, 1000, 8000} {
		simulate(t, budget(2*mib), func(r *rig) {
			r.size = size
			charge := len(packet(single(0), size, 0)) + Overhead
			r.offerAll(0, 3*mib/charge, single)
			r.settle()
			u := r.Stats().Pools[0]
			if ratio := float64(u.Packets) * float64(charge) / float64(u.Capacity); ratio < 0.98 || ratio > 1.02 {
				t.Errorf("packets of %d bytes fill %.3f of the capacity", size, ratio)
			}
			r.expectWithinBudget()
		})
	}
}

func TestHitsInRAMKeepTheFlashCopy(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.size = 4000
		for i := range 1000 {
			r.offer(single(i))
			r.Touch(0, chunking.Identify(single(0)))
		}
		if !r.has(single(0)) || r.has(single(1)) {
			t.Error("want the chunk that RAM serves kept, and its neighbour evicted")
		}
	})
}

func TestInterleavedObjectsTakeUnder8BytesOfIndexAPacket(t *testing.T) {
	simulate(t, budget(1<<30), func(r *rig) {
		const objects, chunks = 16, 128
		empty, rng := r.Stats().IndexBytes, rand.New(rand.NewPCG(1, 1))
		for n := range chunks {
			for object := range objects {
				name := segment(object, n^1) // each pair is swapped
				r.offerWire(0, name, packet(name, 8000+rng.IntN(3), 0))
			}
		}
		r.settle()
		if got := float64(r.Stats().IndexBytes-empty) / (objects * chunks); got > 8 {
			t.Errorf("%.1f bytes a packet", got)
		}
	})
}

func TestTheIndexStaysWithinItsLimit(t *testing.T) {
	config := budget(64 * mib)
	config.IndexLimit = 40_000
	simulate(t, config, func(r *rig) {
		r.size = 100
		for i := range 8 {
			r.offerAll(i*500, i*500+500, single)
			r.settle()
		}
		check := func() {
			t.Helper()
			u := r.Stats().Pools[0]
			if u.Packets > 2400 || u.Packets < 1300 || u.Capacity > 2*u.Bytes {
				t.Errorf("%+v: want about 1800 packets, and a capacity to match", u)
			}
			r.expect(500, 3500, 4000, single)
		}
		check()
		r.restart()
		r.offerAll(4000, 4500, single)
		r.settle()
		check()
	})
}

func TestFreshnessHoldsAcrossRestartsAndClockSteps(t *testing.T) {
	const period = 5 * time.Minute
	step := func(by time.Duration) func(*rig) { return func(r *rig) { r.machine.step.Add(int64(by)) } }
	reboot := func(r *rig) { r.machine.reboot() }
	for name, c := range map[string]struct {
		running, stopped []func(*rig)
		fresh            bool
	}{
		"restart":                    {fresh: true},
		"step forward":               {running: []func(*rig){step(48 * time.Hour)}, fresh: true},
		"step back while stopped":    {stopped: []func(*rig){step(-48 * time.Hour)}, fresh: true},
		"step forward while stopped": {stopped: []func(*rig){step(48 * time.Hour)}, fresh: true},
		"reboot":                     {stopped: []func(*rig){reboot}, fresh: true},
		"step back, then reboot":     {running: []func(*rig){step(-time.Minute)}, stopped: []func(*rig){reboot}, fresh: true},
		"reboot into the past":       {stopped: []func(*rig){reboot, step(-48 * time.Hour)}},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, budget(mib), func(r *rig) {
				fresh := ndn.Interest{Name: single(1), MustBeFresh: true}
				r.offerWire(0, single(1), packet(single(1), 10, period))
				for _, event := range c.running {
					event(r)
				}
				r.pass(10 * time.Second)
				r.kill()
				r.pass(2*time.Minute - 10*time.Second)
				for _, event := range c.stopped {
					event(r)
				}
				r.start()
				if a := r.ask(fresh); c.fresh && a.Data.Freshness.Round(time.Second) != 3*time.Minute || !c.fresh && a.Result != store.Stale {
					t.Fatalf("result %d with %v left, 2 minutes into 5", a.Result, a.Data.Freshness)
				}
				r.pass(3*time.Minute + time.Second)
				if r.ask(fresh).Result != store.Stale || r.ask(ndn.Interest{Name: single(1)}).Result != store.Found {
					t.Fatal("after its period, the packet must answer only without MustBeFresh")
				}
				r.offerWire(0, single(1), packet(single(1), 10, period))
				r.settle()
				if r.ask(fresh).Result != store.Found {
					t.Fatal("arriving again did not renew the packet")
				}
			})
		})
	}
}

func TestTheWriteBudgetHoldsAcrossRestarts(t *testing.T) {
	config := budget(8 * mib)
	config.WritesPerDay = 24 * mib
	simulate(t, config, func(r *rig) {
		r.size = 8000
		r.offerAll(0, 300, single)
		if s := r.Stats(); s.WrittenBytes > mib || s.SkippedBudget < 150 {
			t.Fatalf("%+v: want an hour's budget written, and the rest skipped", s.Counts)
		}
		r.restart()
		r.offerAll(300, 310, single)
		r.expect(0, 300, 310, single)
		r.pass(10 * time.Minute)
		r.offerAll(300, 310, single)
		r.expect(10, 300, 310, single)
	})
}
