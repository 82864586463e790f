package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/model"
)

// A hierarchy is a checked [Hit].
type hierarchy struct {
	demand
	first, second       cache
	capacity, capacity2 float64
	sites               float64
	// fronts is how many level-1 caches, or groups of peers, send their misses to level 2.
	// It is +Inf where the misses are taken as independent.
	fronts float64
	// budgets has, by class, a level-1 budget of its own, which is 0 for one
	// that bypasses level 1. The other classes share the rest.
	budgets  map[int]float64
	reserved float64
}

func (q Hit) hierarchy() (h hierarchy, err error) {
	h.demand, err = q.demand()
	if err != nil {
		return h, err
	}
	if q.Footprint != nil && h.unit == InBytes {
		h.charge(q.Footprint)
	}
	h.second, err = newCache(h.demand, q.Policy)
	if err != nil {
		return h, err
	}
	peering, err := q.peering()
	h.first, h.sites = h.second.grouped(peering, q.Peers), float64(cmp.Or(q.Sites, max(q.Peers, 1)))
	h.fronts = max(h.sites/float64(max(q.Peers, 1)), 1)
	if q.Sites == 0 && q.Mix != "" || !q.isLRU() {
		h.fronts = math.Inf(1) // the papers' mixes are the traffic of a whole network
	}
	var err1, err2 error
	h.capacity, err1 = h.amount("capacity", q.Capacity)
	h.capacity2, err2 = h.amount("capacity2", q.Capacity2)
	err = cmp.Or(err, err1, err2, within("target", q.Target, 0, 1), within("sites", h.sites, 1, 1e9), h.divide(q.Only))
	if err == nil && q.Capacity.given && h.reserved > h.capacity {
		err = fmt.Errorf("the classes' budgets add up to %s: want no more than the capacity, %v", h.unit.format(h.reserved), q.Capacity)
	}
	return h, err
}

func (q Hit) isLRU() bool { return strings.EqualFold(cmp.Or(q.Policy, "lru"), "lru") }

func (q Hit) peering() (string, error) {
	peering, err := choose("peering", q.Peering, peeringOff, loadSharing, cooperative)
	switch {
	case err != nil:
		return "", err
	case peering == peeringOff && q.Peers > 1:
		return "", errors.New("peers needs a peering: want load-sharing or cooperative")
	case peering == peeringOff:
		return peering, nil
	case q.Peers == 0:
		return "", errors.New("peers is missing: want the number of nodes in the group")
	case peering == cooperative && !q.isLRU():
		return "", errors.New("the model of cooperative peers is for the lru policy only")
	}
	return peering, within("peers", float64(q.Peers), 1, 1e6)
}

// divide gives out the budgets of level 1.
func (h *hierarchy) divide(only string) error {
	if only != "" {
		var names []string
		for _, class := range h.classes {
			names = append(names, class.Name)
		}
		chosen, err := choose("class", only, names...)
		if err != nil {
			return err
		}
		only = chosen
	}
	h.budgets = map[int]float64{}
	for i, class := range h.classes {
		switch {
		case class.Bypass || only != "" && class.Name != only:
			h.budgets[i] = 0
		case class.Budget.given:
			budget, err := h.amount("the budget of "+class.Name, class.Budget)
			if err != nil {
				return err
			}
			h.budgets[i] = budget
			h.reserved += budget
		}
	}
	return nil
}

// shared returns the requests of the classes that have no budget of their own.
func (h hierarchy) shared() model.Popularity {
	var shared model.Popularity
	for i, p := range h.bins {
		if _, own := h.budgets[i]; !own {
			shared = append(shared, p...)
		}
	}
	return shared
}

// overflow is what level 1 passes on, by class.
type overflow struct {
	misses []model.Popularity
	// times has the characteristic time that each class met.
	times []float64
}

func (h hierarchy) firstLevel(capacity float64) (LevelResult, overflow) {
	shared := h.first.fill(h.shared(), max(capacity-h.reserved, 0))
	states := slices.Repeat([]state{shared}, len(h.bins))
	var passed overflow
	for i, p := range h.bins {
		if budget, own := h.budgets[i]; own {
			states[i] = h.first.fill(p, budget)
		}
		passed.misses = append(passed.misses, states[i].misses(p).Scale(h.sites, 1))
		passed.times = append(passed.times, states[i].time)
	}
	return h.level(capacity, shared.time, h.bins, states), passed
}

func (h hierarchy) secondLevel(passed overflow, capacity float64) LevelResult {
	if math.IsInf(h.fronts, 1) {
		shared := h.second.fill(slices.Concat(passed.misses...), capacity)
		return h.level(capacity, shared.time, passed.misses, slices.Repeat([]state{shared}, len(passed.misses)))
	}
	time := model.Solve(capacity, func(time float64) float64 { return h.behindFew(passed, time).Occupancy })
	level := h.behindFew(passed, time)
	level.Capacity = capacity
	return level
}

// behindFew is level 2 at a characteristic time, where the misses are not independent.
func (h hierarchy) behindFew(passed overflow, time float64) LevelResult {
	var states []state
	for _, front := range passed.times {
		states = append(states, state{cache{policy: model.LRUBehind(h.fronts, front), pooled: 1}, time})
	}
	return h.level(0, time, passed.misses, states)
}

// secondCapacity lifts the byte hit ratio of both levels to a target.
func (h hierarchy) secondCapacity(target float64) float64 {
	first, passed := h.firstLevel(h.capacity)
	if math.IsInf(h.fronts, 1) || first.ByteHitRatio >= target || target == 1 {
		return h.second.capacityBehind(first.ByteHitRatio, slices.Concat(passed.misses...), target)
	}
	wanted := 1 - (1-target)/(1-first.ByteHitRatio)
	time := model.Solve(wanted, func(time float64) float64 { return h.behindFew(passed, time).ByteHitRatio })
	return h.behindFew(passed, time).Occupancy
}

// reach finds the capacities for a byte hit ratio.
func (h hierarchy) reach(target float64, withSecond bool) *TargetResult {
	result := &TargetResult{ByteHitRatio: target}
	// The shared pool must serve what the classes with budgets leave to do.
	budgeted, _ := h.firstLevel(h.reserved)
	shared := h.shared()
	const rounding = 1e-12
	if wanted := (target - budgeted.ByteHitRatio) * h.all().Traffic(); wanted <= 0 {
		result.Capacity = new(h.reserved)
	} else if ratio := wanted / shared.Traffic(); ratio <= 1+rounding {
		result.Capacity = new(h.reserved + h.first.capacityFor(shared, ratio))
	}
	if withSecond {
		result.Capacity2 = new(h.secondCapacity(target))
	}
	return result
}

// capacityBehind returns the capacity that lifts the byte hit ratio from what
// an earlier level gives to target.
func (c cache) capacityBehind(earlier float64, misses model.Popularity, target float64) float64 {
	if earlier >= target && target < 1 {
		return 0
	}
	return c.capacityFor(misses, 1-(1-target)/max(1-earlier, 1e-300))
}
