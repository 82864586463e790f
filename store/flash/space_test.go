package flash

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestASmallDiskHitsLikeAStoreOfItsSizeAndGrowsWithIt(t *testing.T) {
	const disk, whole = 3 * mib, 5 * mib
	play := func(r *rig) float64 {
		r.size = 4000
		c := r.underRAM(disk / 20)
		draw, _ := zipf(8000, 0.8)
		// The first names lose their popularity, so a store that froze would hit nothing.
		phase := func(shift, requests int) {
			for range requests {
				c.request(single(shift + draw()))
			}
		}
		phase(0, 2000)
		phase(10_000, 3000)
		ratio, _, _, _ := c.measure(func() { phase(10_000, 5000) })
		return ratio
	}
	var want float64
	simulate(t, budget(disk), func(r *rig) { want = play(r) })
	simulate(t, budget(whole), func(r *rig) {
		r.shutDown()
		r.disk.capacity = disk
		r.start()
		if !strings.Contains(r.said.String(), "less room than the flash budget") {
			t.Errorf("there is no warning in %q", &r.said)
		}
		got := play(r)
		t.Logf("%.4f on the small disk, and %.4f with a budget of its size", got, want)
		if capacity := r.Stats().Pools[0].Capacity; math.Abs(got-want) > 0.02 || capacity > disk || capacity < disk*9/10 {
			t.Errorf("the hit ratio is %.3f, want %.3f; the capacity is %d", got, want, capacity)
		}
		r.disk.locked(func() { r.disk.capacity = 0 })
		r.pass(time.Minute)
		r.offerAll(0, 1100, segmentsOf(1))
		r.settle()
		r.expect(1100, 0, 1100, segmentsOf(1))
	})
}
