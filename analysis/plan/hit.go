package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/model"
)

// Hit asks for the hit ratio of one cache or of two levels, or for the
// capacity that reaches a target.
type Hit struct {
	Workload  `yaml:",inline"`
	Policy    string   `yaml:"policy"` // "lru" (the default), "lfu", "fifo" or "opc"
	Capacity  Capacity `yaml:"capacity"`
	Capacity2 Capacity `yaml:"capacity2"` // of level 2, which all classes share
	Sites     int      `yaml:"sites"`     // level-1 caches under level 2: by default one, or very many for a Mix
	Only      string   `yaml:"only"`      // the class that level 1 is dedicated to
	Peering   string   `yaml:"peering"`   // of level 1: "off" (the default), "load-sharing" or "cooperative"
	Peers     int      `yaml:"peers"`     // nodes in the group, each of Capacity
	Target    float64  `yaml:"target"`    // a byte hit ratio
	// Footprint is what an object of some bytes takes of a store's budget. Without it, that is its size.
	Footprint func(size float64) float64 `yaml:"-"`
}

// HitResult is the answer to a [Hit]. Its ratios are those of all levels together.
type HitResult struct {
	Ratios
	Unit    Unit          `json:"unit"`
	Classes []ClassResult `json:"classes"`
	Levels  []LevelResult `json:"levels"`
	Target  *TargetResult `json:"target,omitempty"`
	// Notes state what the answer rests on.
	Notes []string `json:"notes,omitempty"`
}

// Ratios are the shares of requests for objects, and of bytes, that hit. A
// daemon counts chunks, so for large objects its hit ratio is the second.
type Ratios struct {
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

// ClassResult is what one class gets from a level, or from all levels.
type ClassResult struct {
	Name string `json:"name"`
	Ratios
	Occupancy float64 `json:"occupancy"`
}

// LevelResult is one level's part. Its ratios are of the requests that reach it.
type LevelResult struct {
	Capacity float64 `json:"capacity"`
	Ratios
	Occupancy float64 `json:"occupancy"`
	// LocalHitRatio is the part of HitRatio that needs no peer.
	LocalHitRatio float64 `json:"local_hit_ratio,omitempty"`
	// CharacteristicTime is that of the shared pool: in seconds if the workload
	// has an intensity, else in requests at one level-1 node. It is absent when
	// nothing is evicted.
	CharacteristicTime float64       `json:"characteristic_time,omitempty"`
	Classes            []ClassResult `json:"classes"`
}

// TargetResult is the capacity that reaches a byte hit ratio.
type TargetResult struct {
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	// Capacity does it at level 1 alone. It is absent if too much bypasses level 1.
	Capacity *float64 `json:"capacity,omitempty"`
	// Capacity2 does it at level 2, behind the given level 1.
	Capacity2 *float64 `json:"capacity2,omitempty"`
}

// Solve answers the question.
func (q Hit) Solve() (HitResult, error) {
	h, err := q.hierarchy()
	if err != nil {
		return HitResult{}, err
	}
	var target *TargetResult
	switch {
	case q.Target != 0:
		target = h.reach(q.Target, q.Capacity.given)
		if !q.Capacity.given {
			if target.Capacity == nil {
				return HitResult{}, fmt.Errorf("level 1 cannot reach a target of %g with these budgets and bypasses: give its capacity, to size a level 2", q.Target)
			}
			h.capacity = *target.Capacity
		}
	case !q.Capacity.given:
		return HitResult{}, fmt.Errorf("%w, or a target to find it for", ErrNoCapacity)
	}
	first, misses := h.firstLevel(h.capacity)
	levels := []LevelResult{first}
	if q.Capacity2.given {
		levels = append(levels, h.secondLevel(misses, h.capacity2))
	}
	result := h.combine(levels...)
	result.Target, result.Notes = target, h.assumptions(misses, q.Capacity2.given)
	return result, nil
}

func (h hierarchy) assumptions(passed overflow, withSecond bool) (notes []string) {
	all := h.all()
	if bare := bareVolume(all); all.Volume() > bare {
		notes = append(notes, fmt.Sprintf("Objects take %.1f%% more than their size, for packet headers and the index, as in a daemon.", 100*(all.Volume()/bare-1)))
	}
	if withSecond && h.fronts == 1 {
		h.fronts = math.Inf(1)
		notes = append(notes, fmt.Sprintf("Level 2 serves one level-1 cache. Behind very many (see --sites), it would hit %.4f of their misses.",
			h.secondLevel(passed, h.capacity2).HitRatio))
	}
	return notes
}

// combine adds levels up: each serves a share of what those before it missed.
func (d demand) combine(levels ...LevelResult) HitResult {
	result := HitResult{Unit: d.unit, Levels: levels, Classes: slices.Clone(levels[0].Classes), Ratios: levels[0].Ratios}
	for _, level := range levels[1:] {
		result.then(level.Ratios)
		for i, class := range level.Classes {
			result.Classes[i].then(class.Ratios)
			result.Classes[i].Occupancy += class.Occupancy
		}
	}
	return result
}

// then adds the hits of the next level, which sees only the misses.
func (r *Ratios) then(next Ratios) {
	r.HitRatio += (1 - r.HitRatio) * next.HitRatio
	r.ByteHitRatio += (1 - r.ByteHitRatio) * next.ByteHitRatio
}

// level reports on a cache in which class i has the requests bins[i] and meets states[i].
func (d demand) level(capacity, sharedTime float64, bins []model.Popularity, states []state) LevelResult {
	level := LevelResult{Capacity: capacity}
	if !math.IsInf(sharedTime, 1) {
		level.CharacteristicTime = sharedTime
	}
	var requests, traffic float64
	for i, p := range bins {
		out, rate, bytes := states[i].serve(p), p.Requests(), p.Traffic()
		level.Classes = append(level.Classes, ClassResult{d.classes[i].Name, Ratios{out.HitRatio, out.ByteHitRatio}, out.Held})
		level.Occupancy += out.Held
		level.HitRatio += rate * out.HitRatio
		level.ByteHitRatio += bytes * out.ByteHitRatio
		if states[i].local != nil || states[i].pooled > 1 {
			level.LocalHitRatio += rate * states[i].localHitRatio(p)
		}
		requests, traffic = requests+rate, traffic+bytes
	}
	level.HitRatio /= cmp.Or(requests, 1)
	level.LocalHitRatio /= cmp.Or(requests, 1)
	level.ByteHitRatio /= cmp.Or(traffic, 1)
	return level
}
