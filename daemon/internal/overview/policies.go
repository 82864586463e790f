package overview

import (
	"fmt"
	"strings"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
	"github.com/chestore/chestore/internal/policy"
)

// worthwhileGain is the least gain in hit ratio for which another policy is suggested.
const worthwhileGain = 0.02

func (s status) policySection() view.Section {
	all := &s.Analysis.All
	if snapshot.Latest(all).Gap == nil {
		return view.Section{}
	}
	section := view.Section{Title: "What each policy would hit", Table: view.NewTable("policy", "requests", "", "bytes", "since start")}
	for _, name := range policy.Names() {
		now := snapshot.Latest(all).Policies[live.Policy(name)]
		section.Table.Add(name, ratio(now), margin(now), byteRatio(now), ratio(all.Total.Policies[live.Policy(name)]))
	}
	if s.Analysis.Policy != live.PolicyAuto {
		section.Notes = s.policyAdvice()
		return section
	}
	for i := range min(len(s.Policies), len(s.Analysis.Pools)) {
		section.Notes = append(section.Notes, fmt.Sprintf("The pool of %s runs %s, after %d switches.",
			strings.Join(s.Analysis.Pools[i].Classes, ", "), s.Policies[i].Policy, s.Policies[i].Switches))
	}
	return section
}

// betterPolicy is the one that gains most, both lately and since the start, if it is worth a change.
func (s status) betterPolicy() (best string, most float64) {
	all := &s.Analysis.All
	gain := func(p *live.Period, name string) float64 {
		return p.Policies[live.Policy(name)].Ratio.Requests - s.expected(p).Ratio.Requests
	}
	for _, name := range policy.Names() {
		if g := min(gain(snapshot.Latest(all), name), gain(&all.Total, name)); g > most {
			best, most = name, g
		}
	}
	if s.Analysis.Policy == live.PolicyAuto || most < max(worthwhileGain, s.expected(snapshot.Latest(all)).Ratio.Uncertainty) {
		return "", 0
	}
	// A change may push out packets whose hits are still to come. A lead that is small
	// beside their number can be a passing phase of the traffic.
	const leadPerPacket = 0.5
	held := s.Memory.Packets
	if s.Flash != nil {
		held = max(held, s.Flash.Packets)
	}
	if gain(&all.Total, best)*all.Total.Traffic.Requests < leadPerPacket*float64(held) {
		return "", 0
	}
	return best, most
}

func (s status) policyAdvice() []string {
	best, gain := s.betterPolicy()
	if best == "" {
		return nil
	}
	advice := fmt.Sprintf("%s would hit %.1f points more than %s.", best, 100*gain, s.Analysis.Policy)
	if total := s.Analysis.All.Total.Objects; best == string(live.PolicyOPC) && s.Analysis.Policy == live.PolicyLRU && total != nil {
		var looped float64
		for _, class := range s.Classes {
			looped += float64(class.LoopedReads)
		}
		advice += fmt.Sprintf(" So far %s of readers have found an object's start gone and evicted the rest as they fetched it "+
			"(looped replacement); the model expects %s.", share(looped, total.Reads), share(total.Looped, total.Reads))
	}
	return []string{advice, "With --policy auto, the daemon makes such changes by itself."}
}
