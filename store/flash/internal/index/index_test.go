package index

import (
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/store/flash/internal/format"
)

func TestTheIndexBehavesLikeAMap(t *testing.T) {
	type chunk struct {
		object  uint64
		segment uint32
	}
	type location struct {
		region uint32
		offset int
	}
	model, counted, rng := map[chunk]location{}, 0, rand.New(rand.NewPCG(1, 1))
	x := New(0, func(_ Place, n int) { counted += n })
	var added []format.Extent
	regionOf := func(i int) uint32 { return uint32(MaxRegions - 1 - i/500) }
	for i := range 8000 {
		e := format.Extent{Object: rng.Uint64N(700), First: rng.Uint32N(48), Offset: i % 500 * 200_000, Stride: 15 + rng.IntN(8800)}
		e.Count = 1 + rng.IntN(format.Span-int(e.First%format.Span))
		x.Add(regionOf(i), e, 0)
		added = append(added, e)
		old, gone := rng.IntN(len(added)), chunk{rng.Uint64N(700), rng.Uint32N(48)}
		x.RemoveExtent(regionOf(old), added[old])
		was, held := x.Remove(gone.object, gone.segment)

		for n := range e.Count {
			if c := (chunk{e.Object, e.First + uint32(n)}); model[c] == (location{}) {
				model[c] = location{regionOf(i), e.Offset + n*e.Stride}
			}
		}
		for e, n := added[old], 0; n < e.Count; n++ {
			if c := (chunk{e.Object, e.First + uint32(n)}); model[c] == (location{regionOf(old), e.Offset + n*e.Stride}) {
				delete(model, c)
			}
		}
		if want, had := model[gone]; held != had || held && want != (location{was.Region(), was.Offset(gone.segment)}) {
			t.Fatalf("removing %v found it at %v (%v), want %v", gone, was, held, want)
		}
		if _, still := x.Find(gone.object, gone.segment); still {
			t.Fatalf("%v is held after its removal", gone)
		}
		delete(model, gone)
	}
	part := 0
	for x.Purge(regionOf(5000), part) {
		part++
	}
	held := 0
	for n := range 700 * 48 {
		c := chunk{uint64(n / 48), uint32(n % 48)}
		var got, want location
		if e, ok := x.Find(c.object, c.segment); ok {
			got, held = location{e.Place.Region(), e.Place.Offset(c.segment)}, held+1
		}
		if model[c].region != regionOf(5000) {
			want = model[c]
		}
		if got != want {
			t.Fatalf("%v is at %v, want %v", c, got, want)
		}
	}
	if held != counted || held < 10_000 {
		t.Errorf("%d chunks are held and %d counted", held, counted)
	}
}

func TestMemoryFollowsTheEntriesUpAndDown(t *testing.T) {
	const most = 60_000
	x := New(0, func(Place, int) {})
	extent := func(i int) format.Extent { return format.Extent{Object: uint64(i), Count: 1, Stride: 100} }
	for i := range 2 * most {
		limit := int64(EntryCost + 1)
		if i < most {
			x.Add(0, extent(i), 0)
		} else {
			x.Remove(uint64(i-most), 0)
			limit = 32
		}
		if x.Len() > most/4 && x.Bytes() > limit*x.Len() {
			t.Fatalf("%d bytes for %d entries", x.Bytes(), x.Len())
		}
	}
}

func TestAPassOverAnExtentIsOneHit(t *testing.T) {
	x, e := New(0, func(Place, int) {}), format.Extent{First: 18, Count: 10, Stride: 100}
	x.Add(1, e, MaxIdle+1)
	for pass := 1; pass <= MaxHits+1; pass++ {
		for n := range uint32(e.Count) {
			x.Hit(0, e.First+n)
		}
		if held := x.Held(1, e); held.Hits() != min(pass, MaxHits) || held.Idle() != MaxIdle || held.Mask() != MaskOf(18, 10) {
			t.Fatalf("after pass %d: %d hits, %d idle, mask %b", pass, held.Hits(), held.Idle(), held.Mask())
		}
	}
}
