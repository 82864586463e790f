package network

import (
	"context"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/testbed/report"
)

// account names one running total of a daemon. Without a source, it is the
// traffic that the hits of its scope are a share of.
type account struct {
	scope  report.Scope
	class  string
	source report.Source
}

// totals are amounts of traffic and of hits, which add up over time and nodes.
type totals map[account]analysis.Hits

// add takes a sign of 1 to add, or -1 to subtract.
func (t totals) add(other totals, sign float64) {
	for key, amount := range other {
		sum := t[key]
		t[key] = analysis.Hits{Requests: sum.Requests + sign*amount.Requests, Bytes: sum.Bytes + sign*amount.Bytes}
	}
}

// totalsOf is what a daemon has counted since it started.
func totalsOf(s *live.Snapshot) totals {
	t := totals{}
	for _, traffic := range append(s.Classes, s.All) {
		t.enter(traffic.Name, &traffic.Total)
	}
	return t
}

func (t totals) enter(class string, p *live.Period) {
	for _, scope := range []report.Scope{report.OneNode, report.WholeLevel} {
		t[account{scope, class, ""}] = p.Traffic
		t[account{scope, class, report.Measured}] = p.Measured.Hits
		for model, estimate := range p.Predicted {
			t[account{scope, class, report.Source(model)}] = estimate.Hits
		}
	}
	if g := p.Group; g != nil {
		// A request may be looked up at two members, but hits at one at most.
		t[account{report.WholeLevel, class, ""}] = g.Users
		t[account{report.WholeLevel, class, report.Che}] = g.PredictedGroup.Hits
		t[account{report.Local, class, ""}] = g.Users
		t[account{report.Local, class, report.Measured}] = g.MeasuredLocal.Hits
		t[account{report.Local, class, report.Che}] = g.PredictedLocal.Hits
	}
}

// ledger sums what a node has done since it was opened, across restarts.
type ledger struct {
	sum, last totals
	// ready says that the node has seen enough to predict from.
	ready bool
}

func (l *ledger) open()    { l.sum = totals{} }
func (l *ledger) restart() { l.last = nil }

func (l *ledger) record(s *live.Snapshot) {
	now := totalsOf(s)
	if l.sum != nil {
		l.sum.add(now, 1)
		l.sum.add(l.last, -1)
	}
	l.last, l.ready = now, l.ready || s.Ready
}

// read brings the ledger up to date, if the node can answer.
func (d *node) read(ctx context.Context) error {
	if !d.answers() {
		return nil
	}
	status, err := d.status(ctx)
	if err == nil {
		d.ledger.record(status.Analysis)
	}
	return err
}

// row gives the ratios of one scope and class, with the models' only if predict
// is set. It reports false if they had no request.
func (t totals) row(scope report.Scope, class string, predict bool) (report.Row, bool) {
	traffic := t[account{scope, class, ""}]
	row := report.Row{
		Scope: scope, Class: class, Requests: traffic.Requests, Bytes: traffic.Bytes,
		HitRatio: map[report.Source]float64{}, ByteHitRatio: map[report.Source]float64{},
	}
	share := func(part, whole float64) float64 { return min(max(part/max(whole, 1), 0), 1) }
	for key, hits := range t {
		if key.scope == scope && key.class == class && (key.source == report.Measured || key.source != "" && predict) {
			row.HitRatio[key.source], row.ByteHitRatio[key.source] = share(hits.Requests, traffic.Requests), share(hits.Bytes, traffic.Bytes)
		}
	}
	return row, traffic.Requests > 0
}
