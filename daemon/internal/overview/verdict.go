package overview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// A fault is something wrong, and what to do about it.
type fault struct{ what, remedy string }

// verdict says what is measured, whether that is as expected, and the one thing to do.
func (s status) verdict() (sentences string, trouble bool) {
	p, faults := snapshot.Latest(&s.Analysis.All), s.faults()
	parts := []string{s.finding(p)}
	for _, f := range faults {
		parts = append(parts, f.what)
	}
	switch {
	case len(faults) > 0:
		parts = append(parts, faults[0].remedy)
	case len(s.Routes) == 0 && p.Traffic.Bytes == 0:
		parts = append(parts, "Give the daemon an --upstream, or start a producer.")
	case p.Gap != nil:
		parts = append(parts, s.advice(p))
	}
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " "), len(faults) > 0
}

func (s status) finding(p *live.Period) string {
	if p.Traffic.Requests == 0 {
		return "No requests yet."
	}
	measured := fmt.Sprintf("The cache hit %s of requests %s", ratio(p.Measured), s.span())
	if p.Gap == nil {
		return measured + "; there are too few to predict from yet."
	}
	switch limit := snapshot.WorryingGap(p); {
	case -p.Gap.Unexplained > limit:
		return fmt.Sprintf("%s, %.1f points lower than the requests and the budget explain.", measured, -100*p.Gap.Unexplained)
	case p.Gap.Declined > limit:
		return fmt.Sprintf("%s, %.1f points less than expected, because flash turned packets away.", measured, 100*p.Gap.Declined)
	case p.Gap.Unexplained > limit:
		when := "for a while after a change of policy"
		if s.Flash != nil {
			when = "after a restart or a change of policy, or when the two tiers together do better than the policy alone"
		}
		return fmt.Sprintf("%s, %.1f points more than expected, as happens %s.", measured, 100*p.Gap.Unexplained, when)
	}
	return fmt.Sprintf("%s, as expected of %s.", measured, s.Analysis.Policy)
}

// faults has the most urgent first.
func (s status) faults() (faults []fault) {
	for _, f := range s.Faces {
		if !f.Up && slices.ContainsFunc(s.Routes, func(r snapshot.RouteStatus) bool { return r.Face == f.ID }) {
			faults = append(faults, fault{"Upstream " + f.Remote.String() + " is down.", "Check that it runs and can be reached."})
		}
	}
	if s.Flash != nil && s.Flash.Failure != "" {
		faults = append(faults, fault{"Flash is failing: " + s.Flash.Failure + ".", "Check the disk."})
	}
	if s.Flash != nil && s.Flash.UsableBytes < s.Flash.BudgetBytes/10*9 {
		faults = append(faults, fault{fmt.Sprintf("The disk has room for only %s of the flash budget.", size(s.Flash.UsableBytes)), "Free some space, or lower --flash."})
	}
	if s.Peers != nil {
		for _, m := range s.Peers.Members {
			if !m.Up {
				faults = append(faults, fault{"Peer " + m.Address.String() + " is down.", "Check that it runs and can be reached."})
			}
		}
	}
	if p := snapshot.Latest(&s.Analysis.All); p.Gap != nil && -p.Gap.Unexplained > snapshot.WorryingGap(p) {
		faults = append(faults, fault{remedy: "Unless packets were just erased or the policy changed, the store is at fault: check the log."})
	}
	return faults
}

// advice is the change that is most worth making, for a period that has a gap.
func (s status) advice(p *live.Period) string {
	// More memory costs money, and freshness is the producer's to decide, so these must promise more than a policy.
	const worthSaying = 0.05
	if p.Gap.Declined > snapshot.WorryingGap(p) {
		return "Raise flash-writes-per-day, or check the disk's speed."
	}
	if best, gain := s.betterPolicy(); best != "" {
		return fmt.Sprintf("Try --policy %s: it should add %.1f points.", best, 100*gain)
	}
	var own, doubled float64
	for _, point := range p.WhatIf {
		switch point.Factor {
		case 1:
			own = point.Ratio.Requests
		case 2:
			doubled = point.Ratio.Requests
		}
	}
	switch {
	case p.Gap.Stale >= max(worthSaying, doubled-own):
		return fmt.Sprintf("A longer freshness period at the producer would add up to %.1f points.", 100*p.Gap.Stale)
	case doubled-own >= worthSaying && s.Analysis.Policy == live.PolicyLRU:
		return fmt.Sprintf("Twice the budget would add %.1f points.", 100*(doubled-own))
	}
	return "Nothing needs doing."
}
