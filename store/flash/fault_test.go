package flash

import (
	"bytes"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/read"
	"github.com/chestore/chestore/store/flash/internal/recovery"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// mixed is the name of a chunk in traffic of single chunks and objects.
func mixed(i int) ndn.Name {
	if i%3 == 0 {
		return single(i)
	}
	return segment(i/60*3+i%3, i%60/3)
}

// TestACrashDuringAnyWriteLosesOnlyTheLastMoments tears each write in turn,
// with some of its sectors written and the others old or garbage.
func TestACrashDuringAnyWriteLosesOnlyTheLastMoments(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		type crash struct {
			disk    *fakeDevice
			settled int
		}
		var crashes []crash
		rng, settled := rand.New(rand.NewPCG(1, 1)), 0
		r.size = 4000
		r.disk.locked(func() {
			r.disk.wrote = func(name string, b []byte, offset int) {
				image := r.disk.image()
				for at := 0; at < len(b); at += 512 {
					if rng.IntN(4) > 0 {
						image.put(name, b[at:at+512], offset+at)
					}
				}
				crashes = append(crashes, crash{image, settled})
			}
		})
		const total = 330
		for i := 0; i < total; i += 30 {
			r.offerAll(i, i+30, mixed)
			r.count(i/2, i/2+5, mixed)
			r.settle()
			r.disk.locked(func() { settled = i + 30 })
		}
		r.shutDown()
		for _, c := range crashes {
			r.disk = c.disk
			r.start()
			recent := max(c.settled-60, 0)
			r.expect(c.settled-recent, recent, c.settled, mixed)
			r.count(c.settled, c.settled+30, mixed)
			r.shutDown()
		}
		if len(crashes) < 50 {
			t.Errorf("only %d writes were torn", len(crashes))
		}
	})
}

func TestDamageIsAMissAndNeverAWrongAnswer(t *testing.T) {
	rounds := 12
	if long {
		rounds = 200
	}
	simulate(t, budget(2*mib), func(r *rig) {
		const total, flips = 300, 8
		r.size = 2000
		r.offerAll(0, total, mixed)
		r.settle()
		r.kill()
		sound, rng, missed := r.disk, rand.New(rand.NewPCG(2, 2)), 0
		for round := range rounds {
			r.disk = sound.crash()
			names, _ := r.disk.List()
			for range flips {
				file := r.disk.files[names[rng.IntN(len(names)-2)]]
				at := rng.IntN(len(file))
				if round%2 == 0 { // where the footer is
					at = len(file) - 1 - rng.IntN(100)
				}
				file[at] ^= 1 << rng.IntN(8)
			}
			r.disk.files[names[len(names)-1-round%2]][round%80] ^= 1 << rng.IntN(8) // one of the headers
			r.start()
			lost := total - r.count(0, total, mixed)
			missed += lost
			if lost > flips {
				t.Fatalf("%d flipped bits lost %d packets", flips, lost)
			}
			r.shutDown()
		}
		if missed == 0 {
			t.Error("no damage was noticed")
		}
	})
}

func TestRegionsThatAreCutOrLostUnderARunningStoreAreMisses(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.size = 4000
		r.offerAll(0, 200, mixed)
		r.settle()
		names, _ := r.disk.List()
		_, _ = r.disk.Remove(names[0]), r.disk.Truncate(names[1], 5000)
		r.disk.locked(func() { clear(r.disk.files[names[2]]) })
		if got := r.count(0, 10, mixed); got > 5 {
			t.Fatalf("%d of the first 10 are hits", got)
		}
		r.offerAll(1000, 1400, mixed)
		r.settle()
		if counted, hits := r.Stats().Pools[0].Packets, r.count(0, 1400, mixed); counted != int64(hits) || hits < 200 {
			t.Errorf("%d packets are counted and %d are hits", counted, hits)
		}
	})
}

func TestARecordForgedInsideAPacketIsNotRecovered(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		forged := format.Record{Arrival: 1, Wire: packet(single(666), r.size, 0)}
		slot := make([]byte, format.RecordHeader+len(forged.Wire))
		carrier := func() []byte { return (&ndn.Data{Name: single(1), Content: slot}).Append(nil, noSignature{}) }
		header, _, err := recovery.Inspect(r.disk, slog.Default())
		check(t, err)
		// The forger knows everything but the salt.
		forged.Put(slot, format.Region{Sequence: 1}.Seed(header.Salt+1), format.RecordHeader+len(carrier())-len(slot)-8)
		r.offerWire(0, single(1), carrier())
		r.settle()
		r.kill()
		names, _ := r.disk.List()
		r.disk.files[names[0]][0]++ // so that the scan looks inside
		r.start()
		r.expect(0, 666, 667, single)
	})
}

func TestLosingBothHeadersStartsEmpty(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.offerAll(0, 50, single)
		r.shutDown()
		r.disk.files[format.HeaderA][30]++
		clear(r.disk.files[format.HeaderB])
		r.start()
		r.expect(0, 0, 50, single)
		if u := r.Stats().Pools[0]; u.DiskBytes != 0 || !strings.Contains(r.said.String(), "starting empty") {
			t.Errorf("%+v is left, and the log is:\n%s", u, &r.said)
		}
	})
}

func TestAFullDiskIsReportedOnceAndUsedAgainLater(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		r.offerAll(0, 100, single)
		r.settle()
		r.disk.failWrites(syscall.ENOSPC)
		for i := 100; i < 200; i++ {
			r.offer(single(i))
			r.pass(time.Second)
		}
		r.settle()
		r.expect(100, 0, 200, single)
		if s := r.Stats(); s.Failure == nil || s.SkippedFailing != 100 || s.WriteErrors > 10 || strings.Count(r.said.String(), "no space") != 1 {
			t.Fatalf("%+v, and the log is:\n%s", s, &r.said)
		}
		r.disk.setFault(nil)
		r.pass(log.LastRetry)
		r.offerAll(200, 300, single)
		r.settle()
		if r.Stats().Failure != nil {
			t.Fatal("still failing")
		}
		r.restart()
		r.expect(200, 0, 300, single)
	})
}

func TestAStoreOpensOnAFullDisk(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.shutDown()
		r.disk = newFakeDevice()
		r.disk.failWrites(syscall.ENOSPC)
		r.start()
		if r.Stats().Failure == nil {
			t.Error("no failure is reported")
		}
		r.disk.setFault(nil)
		r.pass(log.LastRetry)
		if r.Stats().Failure != nil {
			t.Error("the failure is still reported")
		}
	})
}

func TestRandomFaultsLeaveTheStoreSound(t *testing.T) {
	for _, policy := range []store.Policy{store.LRU, store.OPC, store.LFU} {
		simulate(t, Config{Policy: policy, Pools: budget(mib).Pools}, func(r *rig) {
			r.size = 8000
			faults, rng := rand.New(rand.NewPCG(3, 3)), rand.New(rand.NewPCG(4, 4))
			r.disk.setFault(func(string, string) (err error) {
				r.disk.locked(func() {
					if faults.IntN(25) == 0 {
						err = syscall.EIO
					}
				})
				return err
			})
			for i := range 800 {
				if name := mixed(rng.IntN(1 + rng.IntN(600))); !r.has(name) {
					r.offer(name)
				}
				r.pass(100 * time.Millisecond)
				if i%300 == 100 {
					_ = r.Erase(objectName(1)) // it may fail
				}
			}
			r.disk.setFault(nil)
			r.pass(2 * log.LastRetry)
			hits := r.count(0, 600, mixed)
			if s := r.Stats(); s.Pools[0].Packets != int64(hits) || hits < 50 || s.ReadErrors == 0 || s.WriteErrors == 0 || s.Erasing != 0 {
				t.Errorf("%s: %d hits, but %+v", policy, hits, s)
			}
			r.expectWithinBudget()
		})
	}
}

func TestAHungDeviceHoldsNobodyUp(t *testing.T) {
	simulate(t, budget(64*mib), func(r *rig) {
		r.offerAll(0, 100, single)
		r.settle()
		release := make(chan struct{})
		r.disk.setFault(func(string, string) error {
			<-release
			return nil
		})
		start, wire := time.Now(), packet(single(0), 8000, 0)
		for i := range 1200 {
			r.Offer(0, chunking.Identify(single(1000+i)), wire)
		}
		for i := range 2 * read.Readers {
			r.Fetch(time.Now(), parsed(t, ndn.Interest{Name: single(i)}), new(Answer))
			r.Flush()
		}
		synctest.Wait()
		if time.Since(start) != 0 || r.Stats().SkippedBusy == 0 {
			t.Errorf("offers took %v, with %+v", time.Since(start), r.Stats().Counts)
		}
		r.pass(read.Timeout + log.Tick)
		var results []store.Result
		for len(r.answers) > 0 {
			results = append(results, (<-r.answers).Result)
		}
		if !slices.Equal(results, make([]store.Result, 2*read.Readers)) || r.Stats().Failure == nil {
			t.Errorf("got %v; want a miss for each fetch, and a failure", results)
		}
		if r.Fetch(time.Now(), parsed(t, ndn.Interest{Name: single(50)}), new(Answer)) {
			t.Error("more is asked of a device that hangs")
		}
		close(release)
		r.pass(time.Second)
		r.expect(100, 0, 100, single)
	})
}

func TestADamagedRecordIsCountedOnce(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.offerAll(0, 100, single)
		r.restart()
		r.disk.locked(func() {
			for _, file := range r.disk.files {
				if at := bytes.Index(file, packet(single(7), r.size, 0)); at >= 0 {
					file[at+100]++
				}
			}
		})
		r.expect(99, 0, 100, single)
		r.expect(99, 0, 100, single)
		if r.Stats().Damaged != 1 {
			t.Errorf("%d records count as damaged", r.Stats().Damaged)
		}
	})
}

func TestTheHeaderIsSavedBeforeRecordsThatItsTimeDoesNotCover(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.offer(single(0))
		r.pass(time.Hour)
		var written []string
		r.disk.locked(func() { r.disk.wrote = func(name string, _ []byte, _ int) { written = append(written, name) } })
		r.offer(single(1))
		r.settle()
		r.disk.locked(func() {
			if len(written) < 3 || !strings.HasPrefix(written[0], "header") {
				t.Errorf("the writes were to %v", written)
			}
		})
	})
}
