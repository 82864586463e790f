// Package offline predicts a scenario's hit ratios before it runs, from the
// workload's true rates. Like Che, it takes the misses of each level to be
// independent requests. It has no state.
package offline

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/testbed/scenario"
	"github.com/chestore/chestore/testbed/workload"
)

// Ratios has hit ratios, by requests for chunks and by bytes, for each class
// of the workload and for [live.All].
type Ratios map[string]analysis.Hits

// Level is what one level should answer of the requests that reach it.
type Level struct {
	// Local is the part answered by the node that was asked, and Whole that
	// answered by any in its peer group.
	Local, Whole Ratios
	// Node is for each node alone. It is nil where nodes share out the names,
	// since a node's ratio then depends on which ones it has.
	Node Ratios
}

// Prediction has the levels from the users up, as far as a model applies.
type Prediction struct {
	Levels []Level
	// Network is the share that does not reach the origin, or nil.
	Network Ratios
}

// flow is the requests of each class at a whole level. Sizes are those of content.
type flow []model.Popularity

// Predict applies the models to a scenario.
func Predict(s *scenario.Scenario) (p Prediction) {
	generator, err := workload.New(s.Workload)
	if err != nil || len(s.Events) > 0 || s.Users.MustBeFresh || s.Trace != "" || !s.IsChain() {
		return p
	}
	users := flow(generator.Popularity())
	if users == nil {
		return p
	}
	arriving, allUsers := users.times(0), 0.0
	for i := range s.Levels {
		c, applies := cachesOf(s, i)
		if !applies {
			return p
		}
		here := float64(*s.Levels[i].WithUsers)
		arriving, allUsers = arriving.plus(users.times(here)), allUsers+here
		local, whole := c.misses(arriving)
		level := Level{Local: saved(s, arriving, local), Whole: saved(s, arriving, whole)}
		if c.joined == 1 && !c.Peered() {
			level.Node = level.Whole
		}
		p.Levels, arriving = append(p.Levels, level), whole
	}
	p.Network = saved(s, users.times(allUsers), arriving)
	return p
}

func (f flow) times(factor float64) flow {
	scaled := make(flow, len(f))
	for i, class := range f {
		scaled[i] = class.Scale(factor, 1)
	}
	return scaled
}

// plus adds two flows over the same bins.
func (f flow) plus(g flow) flow {
	sum := make(flow, len(f))
	for i := range f {
		sum[i] = slices.Clone(f[i])
		for j := range sum[i] {
			sum[i][j].Rate += g[i][j].Rate
		}
	}
	return sum
}

// saved is the share of before that is not in after.
func saved(s *scenario.Scenario, before, after flow) Ratios {
	amount := func(p model.Popularity) (sum analysis.Hits) {
		for _, b := range p {
			sum.Requests += b.Count * b.Rate * math.Ceil(b.Size/float64(s.Workload.Chunk))
		}
		sum.Bytes = p.Traffic()
		return sum
	}
	ratios := Ratios{}
	record := func(class string, before, after model.Popularity) {
		if in, out := amount(before), amount(after); in.Requests > 0 {
			ratios[class] = analysis.Hits{Requests: 1 - out.Requests/in.Requests, Bytes: 1 - out.Bytes/in.Bytes}
		}
	}
	record(live.All, slices.Concat(before...), slices.Concat(after...))
	for i, class := range s.Workload.Classes {
		record(class.Name, before[i], after[i])
	}
	return ratios
}
