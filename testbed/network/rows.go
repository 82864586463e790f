package network

import (
	"maps"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/internal/offline"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

// rowSet turns totals into rows.
type rowSet struct {
	classes []string
	rows    []report.Row
}

// rows takes what the users were given, and what the origin served, by class.
func (n *Network) rows(answered, served map[string]load.Count) []report.Row {
	set := rowSet{classes: []string{report.AllClasses}}
	if classes := n.scenario.Workload.Classes; len(classes) > 1 {
		for _, class := range classes {
			set.classes = append(set.classes, class.Name)
		}
	}
	predicted := offline.Predict(n.scenario)
	all, own := totals{}, totals{}
	for i, nodes := range n.levels {
		var model offline.Level
		if i < len(predicted.Levels) {
			model = predicted.Levels[i]
		}
		sum := set.addLevel(nodes, model)
		all.add(sum, 1)
		own.add(n.ownHits(sum, nodes[0].level), 1)
	}
	maps.Copy(all, own)
	// Around a failure, one request may hit at two nodes, so hits do not add up.
	predict := ready(n.nodes) && len(n.scenario.Events) == 0
	set.add(report.Row{Scope: report.Network}, set.networkTotals(all, answered, served), predict, predicted.Network)
	return set.rows
}

// ownHits is what the model of a level's own policy predicts there. It is
// entered under each policy but LRU that any level runs, so that those columns
// describe the whole network even where its levels differ.
func (n *Network) ownHits(sum totals, level *scenario.Level) totals {
	model, hits := report.Source(level.Config.Policy), totals{}
	if level.Config.Policy == store.LRU {
		model = report.Reuse
	}
	for key, amount := range sum {
		for _, l := range n.scenario.Levels {
			if key.source == model && l.Config.Policy != store.LRU {
				hits[account{key.scope, key.class, report.Source(l.Config.Policy)}] = amount
			}
		}
	}
	return hits
}

func (s *rowSet) addLevel(nodes []*node, model offline.Level) totals {
	level, sum := nodes[0].level, totals{}
	for _, d := range nodes {
		s.add(report.Row{Scope: report.OneNode, Level: level.Name, Node: d.name}, d.ledger.sum, d.ledger.ready, model.Node)
		sum.add(d.ledger.sum, 1)
	}
	s.add(report.Row{Scope: report.Local, Level: level.Name}, sum, ready(nodes), model.Local)
	s.add(report.Row{Scope: report.WholeLevel, Level: level.Name}, sum, ready(nodes), model.Whole)
	return sum
}

// ready reports whether every node that had requests has predictions too.
func ready(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(d *node) bool {
		return !d.ledger.ready && d.ledger.sum[account{report.OneNode, report.AllClasses, ""}].Requests > 0
	})
}

// networkTotals measures from outside, by the origin's own count. Each model's
// hits are those that it predicts at all levels.
func (s *rowSet) networkTotals(levels totals, answered, served map[string]load.Count) totals {
	t := totals{}
	for _, class := range s.classes {
		asked, fetched := sumOf(answered, class), sumOf(served, class)
		t[account{report.Network, class, ""}] = asked
		t[account{report.Network, class, report.Measured}] = analysis.Hits{Requests: asked.Requests - fetched.Requests, Bytes: asked.Bytes - fetched.Bytes}
		// The daemons count whole packets, and the users only their content.
		looked := levels[account{report.WholeLevel, class, ""}]
		headers := looked.Bytes/max(looked.Requests, 1) - asked.Bytes/max(asked.Requests, 1)
		for _, source := range []report.Source{report.Che, report.Reuse, report.OPC, report.LFU} {
			if hits, predicted := levels[account{report.WholeLevel, class, source}]; predicted {
				hits.Bytes -= headers * hits.Requests
				t[account{report.Network, class, source}] = hits
			}
		}
	}
	return t
}

func sumOf(counts map[string]load.Count, class string) (sum analysis.Hits) {
	for name, count := range counts {
		if class == name || class == report.AllClasses {
			sum.Requests += float64(count.Requests)
			sum.Bytes += float64(count.Bytes)
		}
	}
	return sum
}

// add appends a row for each class that had requests at a place.
func (s *rowSet) add(place report.Row, t totals, predict bool, model offline.Ratios) {
	for _, class := range s.classes {
		row, used := t.row(place.Scope, class, predict)
		if !used {
			continue
		}
		row.Level, row.Node = place.Level, place.Node
		if ratio, applies := model[class]; applies {
			row.HitRatio[report.Offline], row.ByteHitRatio[report.Offline] = ratio.Requests, ratio.Bytes
		}
		s.rows = append(s.rows, row)
	}
}
