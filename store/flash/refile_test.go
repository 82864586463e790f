package flash

import (
	"testing"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"

	"github.com/chestore/chestore/ndn"
)

func TestChangingClassesKeepsWhatFits(t *testing.T) {
	const each = 1500 // packets of each of two objects, which take 1.6 MB
	apart := func(name ndn.Name) int { return int(name[len(objectName(0))-1]) }
	together := func(ndn.Name) int { return 0 }
	steps := []struct {
		what   string
		pools  []Pool
		poolOf func(ndn.Name) int
	}{
		{"added", []Pool{{Name: "shared", Budget: 2 * mib}, {Name: "video", Budget: 2 * mib}}, apart},
		{"renamed", []Pool{{Name: "shared", Budget: 2 * mib}, {Name: "films", Budget: 2 * mib}}, apart},
		{"resized", []Pool{{Name: "shared", Budget: 3 * mib}, {Name: "films", Budget: mib}}, apart},
		{"removed", []Pool{{Name: "shared", Budget: 4 * mib}}, together},
	}
	for _, byRestart := range []bool{false, true} {
		simulate(t, budget(4*mib), func(r *rig) {
			for n := range 2 * each {
				r.offer(segment(n%2, n/2))
			}
			r.settle()
			fit := [2]int{each, each}
			for i, step := range steps {
				r.settings.Pools, r.settings.PoolOf, r.settings.Layout = step.pools, step.poolOf, uint64(i+1)
				if byRestart {
					r.restart()
				} else {
					check(t, r.Reconfigure(r.settings))
				}
				r.pass(time.Minute)
				for object := range fit {
					room := log.CapacityOf(step.pools[step.poolOf(objectName(object))].Budget)
					fit[object] = min(fit[object], int(room)/(len(packet(segment(0, each), r.size, 0))+Overhead))
					if held := r.count(0, each, segmentsOf(object)); held < fit[object]*95/100 {
						t.Errorf("a class was %s (by restart: %v): object %d has %d chunks of the %d that fit", step.what, byRestart, object, held, fit[object])
					} else {
						t.Logf("%s: %d of %d", step.what, held, fit[object])
					}
				}
			}
			r.expectWithinBudget()
		})
	}
}
