package flash

import (
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"
)

func (r *rig) reconfigure(config Config) {
	r.t.Helper()
	r.settings = config
	if err := r.Reconfigure(config); err != nil {
		r.t.Fatal(err)
	}
	r.pass(time.Second)
}

func TestANewBudgetKeepsWhatFits(t *testing.T) {
	for name, change := range map[string]func(*rig, Config){
		"reload": (*rig).reconfigure,
		"restart": func(r *rig, config Config) {
			r.settings = config
			r.restart()
		},
	} {
		// The last has regions that are larger than the whole new budget.
		for _, first := range []int64{4 * mib, 4 << 30} {
			t.Run(name, func(t *testing.T) {
				simulate(t, budget(first), func(r *rig) {
					r.size = 8000
					for i := 0; i < 400; i += 20 {
						r.offerAll(i, i+20, single)
						r.settle()
					}
					change(r, budget(mib))
					fit := int(r.Stats().Pools[0].Capacity) / (len(packet(single(0), r.size, 0)) + Overhead)
					if got := r.count(400-fit, 400, single); got < fit*9/10 {
						t.Fatalf("%d of the newest %d are left", got, fit)
					}
					r.disk.locked(func() { r.disk.peak = r.disk.size })
					r.offerAll(1000, 1200, single)
					r.expectWithinBudget()

					change(r, budget(4*mib))
					r.offerAll(1200, 1400, single)
					r.expect(300, 1100, 1400, single)
				})
			})
		}
	}
}

func TestPoolsDoNotEvictEachOther(t *testing.T) {
	video, web := Pool{Name: "video", Budget: mib}, Pool{Name: "web", Budget: mib}
	simulate(t, Config{Pools: []Pool{video, web, {Name: "none"}}}, func(r *rig) {
		r.size = 4000
		flood := func(pool, from int) {
			for i := from; i < from+400; i++ {
				r.offerWire(pool, single(i), packet(single(i), r.size, 0))
			}
			r.settle()
		}
		r.offerAll(0, 100, segmentsOf(1))
		flood(1, 0)
		flood(2, 1000)
		r.expect(0, 1000, 1200, single)
		r.expect(100, 0, 100, segmentsOf(1))

		r.settings.Pools = []Pool{web, video}
		r.restart()
		flood(0, 2000)
		r.expect(100, 0, 100, segmentsOf(1))
		r.expectWithinBudget()

		r.reconfigure(budget(3 * mib))
		r.expect(100, 0, 100, segmentsOf(1))
		r.expect(100, 2300, 2400, single)
	})
}

func TestImpossibleSettingsAreRefused(t *testing.T) {
	for want, config := range map[string]Config{
		"no budget":      {},
		"want 1.0 MiB":   budget(1000),
		"in all":         {Pools: []Pool{{Name: "a", Budget: log.MaxBudget}, {Name: "b", Budget: log.MaxBudget}}},
		"rename one":     {Pools: []Pool{{Name: "a", Budget: mib}, {Name: "a", Budget: mib}}},
		"unknown policy": {Policy: "fifo", Pools: budget(mib).Pools},
		"negative":       {WritesPerDay: -1, Pools: budget(mib).Pools},
	} {
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", config, err, want)
		}
	}
}

func TestAStartReadsOnlyTheRegionsThatFitItsBudget(t *testing.T) {
	simulate(t, budget(8*mib), func(r *rig) {
		r.offerAll(0, 7000, single)
		r.restart()
		whole := r.Stats().RecoveryBytes
		r.settings = budget(2 * mib)
		r.restart()
		if part := r.Stats().RecoveryBytes; part > whole/2 {
			t.Errorf("a quarter of the budget took %d bytes to recover, and all of it %d", part, whole)
		}
	})
}
