package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/analysis/plot"
	"github.com/chestore/chestore/internal/policy"
)

// ErrNeedsLaw is for a question that a daemon's curves cannot answer. Plan with [Workload.Observed].
var ErrNeedsLaw = errors.New("a daemon's curves tell only of one cache, on the traffic as it is")

// Measured is a [Hit] that is answered from the what-if curves of a daemon. Unlike
// a fitted law, those know the order of the requests and their freshness.
type Measured struct {
	question Hit
	policy   live.Policy
	classes  []measuredClass
	// budget is that of the pools with traffic. Of it, fixed stays as it is at any capacity.
	budget, fixed float64
	period        string
}

type measuredClass struct {
	name    string
	traffic analysis.Hits
	curve   curve
	// budget is its pool's, and 0 if it bypasses the store.
	budget float64
	fixed  bool
	// gain is what the policy hits more than LRU at that budget.
	gain Ratios
	// occupancy is its share of its pool.
	occupancy float64
}

// leastWindow is the fewest requests of a window that a plan rests on. With fewer, it takes them all.
const leastWindow = 2000

// curveReach is the factor on its budget at which a daemon's curves end.
const curveReach = 8

// From puts the question to a daemon's curves. The policy defaults to the daemon's.
func (q Hit) From(s *live.Snapshot) (Measured, error) {
	if !q.isOneCache() || strings.EqualFold(q.Policy, fifo) {
		return Measured{}, ErrNeedsLaw
	}
	name, err := choose("policy", cmp.Or(q.Policy, string(s.Policy)), append(policy.Names(), policy.Auto)...)
	if err != nil {
		return Measured{}, err
	}
	m := Measured{question: q, policy: live.Policy(name), period: "its latest window"}
	period := func(t *live.Traffic) *live.Period { return &t.Window }
	if s.All.Window.Traffic.Requests < leastWindow {
		m.period, period = "all the time since its start", func(t *live.Traffic) *live.Period { return &t.Total }
	}
	switch all := period(&s.All); {
	case all.WhatIf == nil:
		return m, errTooLittleTraffic
	case all.Policies[m.policy].Ratio == nil:
		return m, fmt.Errorf("the daemon has no shadow cache of %s, which it has only while it runs that policy", name)
	case q.Capacity.amount > 0 && !q.Capacity.inBytes:
		return m, ErrNeedsLaw
	}
	laws, counted := lawsOf(s), map[int]bool{}
	for i := range s.Classes {
		traffic, p := &s.Classes[i], period(&s.Classes[i])
		if p.Traffic.Requests == 0 {
			continue
		}
		class := measuredClass{name: traffic.Name, traffic: p.Traffic}
		if at := poolOf(s, class.name); at >= 0 {
			class.learn(traffic, p, s.Pools[at], laws, m.policy)
			if !counted[at] {
				m.addPool(class)
			}
			counted[at] = true
		}
		m.classes = append(m.classes, class)
	}
	if m.fixed == m.budget { // no class would gain from more, so all budgets grow alike
		m.fixed = 0
		for i := range m.classes {
			m.classes[i].fixed = false
		}
	}
	if q.Capacity.given && q.Capacity.amount < m.fixed {
		return m, fmt.Errorf("the classes' budgets add up to %s: want no more than the capacity, %v", InBytes.format(m.fixed), q.Capacity)
	}
	return m, within("target", q.Target, 0, 1)
}

func (m *Measured) addPool(member measuredClass) {
	m.budget += member.budget
	if member.fixed {
		m.fixed += member.budget
	}
}

// lawsOf has the fitted law of each class that has one.
func lawsOf(s *live.Snapshot) map[string]model.Popularity {
	laws := map[string]model.Popularity{}
	if w, _, err := (Workload{}).Observed(s); err == nil {
		if d, err := w.demand(); err == nil {
			for i, p := range d.coarse().bins {
				laws[d.classes[i].Name] = p
			}
		}
	}
	return laws
}

func (c *measuredClass) learn(t *live.Traffic, p *live.Period, pool live.PoolState, laws map[string]model.Popularity, running live.Policy) {
	c.budget, c.fixed = max(pool.Budget.Memory, pool.Budget.Flash), !pool.Shared && !pool.Auto
	c.occupancy = max(t.Occupancy.Memory, t.Occupancy.Flash) / c.budget
	for _, point := range p.WhatIf {
		c.curve.points = append(c.curve.points, WhatIf{point.Bytes, ratiosOf(point.Ratio), point.Reached})
	}
	c.curve.own = laws[c.name]
	for _, member := range pool.Classes {
		c.curve.law = append(c.curve.law, laws[member]...)
	}
	if running != live.PolicyLRU {
		shadow, lru := ratiosOf(*p.Policies[running].Ratio), c.curve.at(c.budget)
		c.gain = Ratios{shadow.HitRatio - lru.HitRatio, shadow.ByteHitRatio - lru.ByteHitRatio}
	}
}

// at is the class's part at a size of its pool. A policy's gain is known only at the pool's
// own size. It vanishes in a very small cache and in one that holds everything, so it
// is taken to halve with every factor of eight, either way.
func (c *measuredClass) at(size float64) (result ClassResult, reached bool) {
	point, kept := c.curve.at(size), math.Cbrt(min(size/c.budget, c.budget/size))
	result = ClassResult{Name: c.name, Occupancy: min(c.occupancy, 1) * size, Ratios: Ratios{
		clampRatio(point.HitRatio + kept*c.gain.HitRatio), clampRatio(point.ByteHitRatio + kept*c.gain.ByteHitRatio),
	}}
	if c.curve.own != nil {
		result.Occupancy = min(result.Occupancy, c.curve.own.Volume())
	}
	return result, point.Reached
}

func ratiosOf(r live.Ratio) Ratios { return Ratios{r.Requests, r.Bytes} }

// at also reports whether the daemon's observations reach that far.
func (m Measured) at(capacity float64) (level LevelResult, reached bool) {
	level.Capacity, reached = capacity, true
	var all analysis.Hits
	for _, c := range m.classes {
		result := ClassResult{Name: c.name}
		if c.budget > 0 {
			size := c.budget
			if !c.fixed {
				size *= (capacity - m.fixed) / (m.budget - m.fixed)
			}
			var known bool
			result, known = c.at(size)
			reached = reached && known
		}
		level.Classes = append(level.Classes, result)
		level.Occupancy += result.Occupancy
		level.HitRatio += c.traffic.Requests * result.HitRatio
		level.ByteHitRatio += c.traffic.Bytes * result.ByteHitRatio
		all.Requests, all.Bytes = all.Requests+c.traffic.Requests, all.Bytes+c.traffic.Bytes
	}
	level.HitRatio /= all.Requests
	level.ByteHitRatio /= max(all.Bytes, 1)
	return level, reached
}

func clampRatio(ratio float64) float64 { return min(max(ratio, 0), 1) }

// Solve answers the question. The capacity defaults to the one for the target, or else to the daemon's.
func (m Measured) Solve() (HitResult, error) {
	capacity, result := m.budget, HitResult{Unit: InBytes}
	if target := m.question.Target; target > 0 {
		capacity = m.fixed + model.Solve(target, func(more float64) float64 {
			level, _ := m.at(m.fixed + more)
			return level.ByteHitRatio
		})
		if math.IsInf(capacity, 1) {
			return result, fmt.Errorf("no capacity gives a byte hit ratio of %g on the traffic that the daemon has seen: want a lower target", target)
		}
		result.Target = &TargetResult{ByteHitRatio: target, Capacity: new(capacity)}
	}
	if m.question.Capacity.given {
		capacity = m.question.Capacity.amount
	}
	level, reached := m.at(capacity)
	result.Ratios, result.Levels, result.Classes = level.Ratios, []LevelResult{level}, slices.Clone(level.Classes)
	result.Notes = []string{fmt.Sprintf("From the daemon's own curves over %s, under %s. Its hit ratio counts chunks.", m.period, m.policy)}
	if m.policy != live.PolicyLRU && capacity != m.budget {
		result.Notes = append(result.Notes, fmt.Sprintf("What %s gains over lru is known at the daemon's size, and estimated at this one.", m.policy))
	}
	switch {
	case capacity-m.fixed > curveReach*(m.budget-m.fixed):
		result.Notes = append(result.Notes, "The curves end at eight times the daemon's size. Beyond that the figure is a guess from the fitted Zipf law, for a warm cache and no new content.")
	case !reached:
		result.Notes = append(result.Notes, "The requests so far would not have filled such a cache: once warm, it may hit more.")
	}
	return result, nil
}

// Sweep varies the capacity from 1/16 to 64 times the daemon's.
func (m Measured) Sweep() ([]plot.Chart, error) {
	var points []WhatIf
	for doublings := -4.0; doublings <= 6; doublings += 0.5 {
		level, reached := m.at(m.fixed + math.Exp2(doublings)*(m.budget-m.fixed))
		points = append(points, WhatIf{level.Capacity, level.Ratios, reached})
	}
	chart := whatIfChart(InBytes, points)
	chart.Title = fmt.Sprintf("The daemon's traffic under %s", m.policy)
	return []plot.Chart{chart}, nil
}
