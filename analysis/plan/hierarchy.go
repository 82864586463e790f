package plan

import (
	"cmp"
	"errors"
	"fmt"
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
	// budgets has, by class, a level-1 budget of its own, which is 0 for one
	// that bypasses level 1. The other classes share the rest.
	budgets  map[int]float64
	reserved float64
}

func (q Hit) hierarchy() (h hierarchy, err error) {
	if h.demand, err = q.demand(); err != nil {
		return h, err
	}
	if h.second, err = newCache(h.demand, q.Policy); err != nil {
		return h, err
	}
	peering, err := q.peering()
	h.first, h.sites = h.second.grouped(peering, q.Peers), float64(cmp.Or(q.Sites, max(q.Peers, 1)))
	var err1, err2 error
	h.capacity, err1 = h.amount("capacity", q.Capacity)
	h.capacity2, err2 = h.amount("capacity2", q.Capacity2)
	err = cmp.Or(err, err1, err2, within("target", q.Target, 0, 1), within("sites", h.sites, 1, 1e9), h.divide(q.Only))
	if err == nil && q.Capacity.given && h.reserved > h.capacity {
		err = fmt.Errorf("the classes' budgets add up to %s: want no more than the capacity, %v", h.unit.format(h.reserved), q.Capacity)
	}
	return h, err
}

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
	case peering == cooperative && !strings.EqualFold(cmp.Or(q.Policy, "lru"), "lru"):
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
		var err error
		if only, err = choose("class", only, names...); err != nil {
			return err
		}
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

// firstLevel also returns, by class, the requests that reach level 2.
func (h hierarchy) firstLevel(capacity float64) (LevelResult, []model.Popularity) {
	shared := h.first.fill(h.shared(), max(capacity-h.reserved, 0))
	states := slices.Repeat([]state{shared}, len(h.bins))
	misses := make([]model.Popularity, len(h.bins))
	for i, p := range h.bins {
		if budget, own := h.budgets[i]; own {
			states[i] = h.first.fill(p, budget)
		}
		misses[i] = states[i].misses(p).Scale(h.sites, 1)
	}
	return h.level(capacity, shared.time, h.bins, states), misses
}

func (h hierarchy) secondLevel(misses []model.Popularity, capacity float64) LevelResult {
	shared := h.second.fill(slices.Concat(misses...), capacity)
	return h.level(capacity, shared.time, misses, slices.Repeat([]state{shared}, len(misses)))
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
		first, misses := h.firstLevel(h.capacity)
		result.Capacity2 = new(h.second.capacityBehind(first.ByteHitRatio, slices.Concat(misses...), target))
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
