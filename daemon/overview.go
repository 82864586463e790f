package daemon

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/view"
)

// worryingGap is the least shortfall that is called a fault, for a period that has a
// gap. It is a part of the hits, so that a fault shows also where few requests hit.
func worryingGap(p *live.Period) float64 {
	const least, shareOfHits = 0.005, 0.04
	return max(least, shareOfHits*p.Measured.Ratio.Requests, p.Gap.Uncertainty)
}

// WriteText prints what the status page shows, for a terminal.
func (s *Status) WriteText(w io.Writer) error { return s.overview().WriteText(w) }

// latest is the window, or everything since the start if the window is empty.
func latest(t *live.Traffic) *live.Period {
	if t.Window.Traffic.Requests > 0 {
		return &t.Window
	}
	return &t.Total
}

func (s *Status) span() string {
	if s.Analysis.All.Window.Traffic.Requests > 0 {
		return "over the last " + period(s.Analysis.WindowSeconds)
	}
	return "since the start"
}

// expected is what the store's policy should hit.
func (s *Status) expected(p *live.Period) live.Estimate { return p.Policies[s.Analysis.Policy] }

func (s *Status) overview() *view.Report {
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

func (s *Status) figures() []view.Figure {
	p, window := latest(&s.Analysis.All), &s.Analysis.All.Window
	seconds := min(s.Analysis.WindowSeconds, s.UptimeSeconds)
	return []view.Figure{
		{Label: "Measured hit ratio", Value: ratio(p.Measured), Detail: s.span()},
		{Label: "Predicted by Che", Value: ratio(p.Predicted[live.Che]), Detail: "for independent requests"},
		{Label: "Expected of " + string(s.Analysis.Policy), Value: ratio(s.expected(p)), Detail: "for these requests"},
		{Label: "Requests a second", Value: count(window.Traffic.Requests / seconds), Detail: size(window.Traffic.Bytes/seconds) + " a second"},
	}
}

func (s *Status) verdict() (sentence string, trouble bool) {
	p := latest(&s.Analysis.All)
	switch faults := s.faults(); {
	case len(faults) > 0:
		return strings.Join(faults, " "), true
	case p.Traffic.Requests == 0:
		return "No requests yet.", false
	case p.Gap == nil:
		return "Warming up: there are too few requests to predict from yet.", false
	case p.Gap.Unexplained > worryingGap(p):
		return "The cache hits more than the models expect. After a restart that is normal: flash is warm while the models start cold.", false
	}
	return fmt.Sprintf("The cache hits as it should: %s %s, with %s points that the models do not explain.",
		ratio(p.Measured), s.span(), points(p.Gap.Unexplained)), false
}

func (s *Status) faults() (faults []string) {
	if p := latest(&s.Analysis.All); p.Gap != nil && -p.Gap.Unexplained > worryingGap(p) {
		faults = append(faults, fmt.Sprintf("The hit ratio is %.1f points lower than the requests and the budget explain.", -100*p.Gap.Unexplained))
	}
	if s.Flash != nil && s.Flash.Failure != "" {
		faults = append(faults, "Flash is failing: "+s.Flash.Failure+".")
	}
	if s.Flash != nil && s.Flash.UsableBytes < s.Flash.BudgetBytes/10*9 {
		faults = append(faults, fmt.Sprintf("The disk has room for only %s of the flash budget.", size(s.Flash.UsableBytes)))
	}
	for _, f := range s.Faces {
		if !f.Up && slices.ContainsFunc(s.Routes, func(r RouteStatus) bool { return r.Face == f.ID }) {
			faults = append(faults, "Upstream "+f.Remote.String()+" is down.")
		}
	}
	if s.Peers != nil {
		for _, m := range s.Peers.Members {
			if !m.Up {
				faults = append(faults, "Peer "+m.Address.String()+" is down.")
			}
		}
	}
	return faults
}
