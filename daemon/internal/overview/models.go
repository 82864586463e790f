package overview

import (
	"fmt"
	"math"
	"strings"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
)

func (s status) modelSection() view.Section {
	all := &s.Analysis.All
	table := view.NewTable("", "requests", "", "bytes", "since start")
	row := func(label string, of func(*live.Period) live.Estimate) {
		now := of(snapshot.Latest(all))
		table.Add(label, ratio(now), margin(now), byteRatio(now), ratio(of(&all.Total)))
	}
	row("measured", func(p *live.Period) live.Estimate { return p.Measured })
	for _, model := range []live.Model{live.Che, live.Reuse} {
		row("predicted: "+string(model), func(p *live.Period) live.Estimate { return p.Predicted[model] })
	}
	row("expected of "+string(s.Analysis.Policy), s.expected)
	section := view.Section{Title: "Hit ratio " + s.span(), Table: table, Half: true}
	for _, pool := range s.Analysis.Pools {
		if t, known := pool.Time[live.Che]; known {
			section.Notes = append(section.Notes, characteristicTime(pool.Classes, t))
		}
	}
	return section
}

func characteristicTime(classes []string, t live.Span) string {
	note := fmt.Sprintf("Characteristic time (%s): a packet that nobody asks for stays for %s requests", strings.Join(classes, ", "), count(t.Requests))
	if t.Seconds > 0 {
		note += ", or " + period(t.Seconds)
	}
	return note + "."
}

func (s status) gapSection() view.Section {
	section := view.Section{Title: "Why the measurement differs from Che", Half: true}
	gap := snapshot.Latest(&s.Analysis.All).Gap
	if gap == nil {
		section.Notes = []string{"There is no prediction yet."}
		return section
	}
	locality := "Names come back sooner than chance would have it."
	switch {
	case math.Abs(gap.Locality) <= gap.Uncertainty:
		locality = "Requests look independent, as Che assumes."
	case gap.Locality < 0:
		locality = "Repeats come late: caches in front have taken the quick ones, or readers loop."
	}
	section.Table = view.NewTable("cause", "points").With("", view.Prose)
	section.Table.Add("locality", points(gap.Locality), locality)
	section.Table.Add("stale", points(-gap.Stale), "Held, but too old for MustBeFresh.")
	section.Table.Add("policy", points(gap.PolicyGain), "What the policy gains over plain LRU.")
	if s.Flash != nil {
		section.Table.Add("declined", points(-gap.Declined), "Flash could not take what was fetched.")
	}
	section.Table.Add("unexplained", points(gap.Unexplained), fmt.Sprintf("Chance alone gives up to ±%.1f. Well below that points to a fault.", 100*gap.Uncertainty))
	section.Table.Add("total", points(gap.Total), "Measured less Che.")
	return section
}

func (s status) whatIfSection() view.Section {
	curve := snapshot.Latest(&s.Analysis.All).WhatIf
	if len(curve) < 2 {
		return view.Section{}
	}
	section := view.Section{Title: "What another budget would give under LRU", Table: view.NewTable("budget")}
	ratios, first, last := []string{"hit ratio"}, curve[0].Factor, curve[len(curve)-1].Factor
	chart := &view.Chart{Description: "Predicted hit ratio against the budget", Series: []view.Series{
		{Name: "predicted, with its uncertainty", Style: "reuse"},
		{Name: "beyond the observations", Style: "unreached"},
		{Name: "the present budget", Style: "now"},
	}}
	reached, unreached, now := &chart.Series[0].Points, &chart.Series[1].Points, &chart.Series[2].Points
	for _, w := range curve {
		point := view.Point{X: math.Log(w.Factor/first) / math.Log(last/first), Y: w.Ratio.Requests}
		if w.Factor == 1 {
			*now = append(*now, point)
		}
		cell := percent(w.Ratio.Requests)
		if w.Reached {
			point.Spread = w.Ratio.Uncertainty
			*reached = append(*reached, point)
		} else {
			if len(*unreached) == 0 && len(*reached) > 0 { // join the two lines
				*unreached = append(*unreached, (*reached)[len(*reached)-1])
			}
			*unreached, cell = append(*unreached, point), "≥ "+cell
			section.Notes = []string{"≥ marks a store that the requests so far would not have filled: it may do better."}
		}
		if doublings := math.Log2(w.Factor); doublings == math.Round(doublings) {
			chart.Ticks = append(chart.Ticks, view.Tick{At: point.X, Label: factor(w.Factor)})
			section.Table.With(size(w.Bytes), view.Number)
			ratios = append(ratios, cell)
		}
	}
	section.Table.Add(ratios...)
	section.Chart = chart
	return section
}

func (s status) classSection() view.Section {
	table := view.NewTable("class", "requests", "measured", "che", string(s.Analysis.Policy), "in memory", "predicted", "byte share", "mean object", "Zipf")
	for i := range min(len(s.Classes), len(s.Analysis.Classes)) {
		class, traffic := &s.Classes[i], &s.Analysis.Classes[i]
		p := &traffic.Total
		if s.Analysis.All.Window.Traffic.Requests > 0 {
			p = &traffic.Window
		}
		held, expected, share, object, zipf := size(class.Memory.Bytes), unknown, unknown, unknown, unknown
		if class.Pool < 0 {
			held = "bypass"
		} else if traffic.Occupancy != nil {
			expected = size(traffic.Occupancy.Memory)
		}
		if mix := traffic.Mix; mix != nil {
			share, object = percent(mix.ByteShare), size(mix.ObjectBytes)
			if mix.Zipf > 0 {
				zipf = fmt.Sprintf("%.2f", mix.Zipf)
			}
		}
		table.Add(class.Name, count(p.Traffic.Requests), ratio(p.Measured), ratio(p.Predicted[live.Che]), ratio(s.expected(p)),
			held, expected, share, object, zipf)
	}
	section := view.Section{Title: "Classes", Table: table}
	for _, pool := range s.Analysis.Pools {
		if pool.Auto {
			section.Notes = append(section.Notes, fmt.Sprintf("The automatic budget of %s is now %s.", strings.Join(pool.Classes, ", "), size(pool.Budget.Memory)))
		}
	}
	return section
}
