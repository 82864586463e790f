package plan

import (
	"math"
	"testing"

	"github.com/chestore/chestore/analysis"
)

func TestPoliciesAndBeladyAreReplayedExactly(t *testing.T) {
	r := newRecording()
	// With three places, Belady has 9 misses if it must store what it fetches, and 8 as it need not.
	for _, key := range []uint64{7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1} {
		r.add([]analysis.Request{{Key: key, Size: 1, Charge: 1}})
	}
	all := r.policies(3)
	for _, c := range []struct {
		got    PolicyRatios
		name   string
		misses float64
	}{{all[0], "lru", 12}, {all[len(all)-1], "belady", 8}} {
		if c.got.Policy != c.name || math.Abs(c.got.HitRatio-(1-c.misses/20)) > 1e-9 {
			t.Errorf("got %+v, want %g misses under %s", c.got, c.misses, c.name)
		}
	}
}
