// Package overview turns a snapshot into what a person reads: findings, advice and
// tables. It keeps no state.
package overview

import (
	"fmt"
	"slices"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
)

// status is a snapshot that is being put into words.
type status struct{ *snapshot.Status }

func (s status) span() string {
	if s.Analysis.All.Window.Traffic.Requests > 0 {
		return "over the last " + period(s.Analysis.WindowSeconds)
	}
	return "since the start"
}

// expected is what the store's policy should hit.
func (s status) expected(p *live.Period) live.Estimate { return p.Policies[s.Analysis.Policy] }

// Of returns the report that the status page and `chestore status` show.
func Of(current *snapshot.Status) *view.Report {
	s := status{current}
	r := &view.Report{
		Title:    "chestore",
		Subtitle: fmt.Sprintf("level %d, policy %s, up %s, version %s", s.Level, s.Analysis.Policy, period(s.UptimeSeconds), s.Version),
		Figures:  s.figures(),
	}
	r.Verdict, r.Trouble = s.verdict()
	r.Sections = slices.DeleteFunc([]view.Section{
		s.modelSection(), s.gapSection(), s.policySection(), s.whatIfSection(), s.classSection(), s.tierSection(),
		s.peerSection(), s.faceSection(), s.routeSection(), s.dropSection(),
	}, func(section view.Section) bool { return section.Title == "" })
	return r
}

func (s status) figures() []view.Figure {
	p, window := snapshot.Latest(&s.Analysis.All), &s.Analysis.All.Window
	seconds := min(s.Analysis.WindowSeconds, s.UptimeSeconds)
	return []view.Figure{
		{Label: "Measured hit ratio", Value: ratio(p.Measured), Detail: s.span()},
		{Label: "Predicted by Che", Value: ratio(p.Predicted[live.Che]), Detail: "for independent requests"},
		{Label: "Expected of " + string(s.Analysis.Policy), Value: ratio(s.expected(p)), Detail: "for these requests"},
		{Label: "Requests a second", Value: count(window.Traffic.Requests / seconds), Detail: size(window.Traffic.Bytes/seconds) + " a second"},
	}
}
