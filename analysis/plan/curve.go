package plan

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/model"
)

// A curve is what LRU would hit of one class's traffic at any capacity of its pool.
type curve struct {
	// points are a daemon's own, by rising capacity.
	points []WhatIf
	// law is the pool's traffic as Zipf laws, and own the class's part of that. Past
	// the last point, misses fall by the same factor as they do under the law.
	law, own model.Popularity
}

func (c curve) at(capacity float64) WhatIf {
	i := slices.IndexFunc(c.points, func(p WhatIf) bool { return p.Capacity >= capacity })
	switch i {
	case -1:
		return c.beyond(capacity)
	case 0:
		first := c.points[0]
		return WhatIf{capacity, blend(Ratios{}, first.Ratios, capacity/first.Capacity), true}
	}
	below, above := c.points[i-1], c.points[i]
	share := math.Log(capacity/below.Capacity) / math.Log(above.Capacity/below.Capacity)
	return WhatIf{capacity, blend(below.Ratios, above.Ratios, share), above.Reached}
}

func (c curve) beyond(capacity float64) WhatIf {
	last := c.points[len(c.points)-1]
	misses := func(capacity float64) float64 {
		return 1 - c.own.At(model.LRU, c.law.Time(model.LRU, capacity)).HitRatio
	}
	var saved float64
	if before := misses(last.Capacity); before > 0 && c.own != nil {
		saved = 1 - misses(capacity)/before
	}
	return WhatIf{capacity, blend(last.Ratios, Ratios{1, 1}, saved), false}
}

// blend goes a share of the way from one to the other.
func blend(from, to Ratios, share float64) Ratios {
	return Ratios{from.HitRatio + share*(to.HitRatio-from.HitRatio), from.ByteHitRatio + share*(to.ByteHitRatio-from.ByteHitRatio)}
}
