package overview

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
)

// longestList is how many faces or routes are shown. The JSON has them all.
const longestList = 20

func (s status) tierSection() view.Section {
	p := snapshot.Latest(&s.Analysis.All)
	table := view.NewTable("tier", "used", "budget", "packets", "served", "predicted")
	section := view.Section{Title: "Tiers", Table: table}
	predicted := s.expected(p)
	inMemory, onFlash := ratio(predicted), unknown
	if s.Flash != nil {
		part, whole := p.Memory[live.Reuse], p.Predicted[live.Reuse]
		inMemory = ratio(part)
		if part.Ratio != nil && whole.Ratio != nil {
			onFlash = percent(max(0, whole.Ratio.Requests-part.Ratio.Requests))
		}
	}
	table.Add("memory", size(s.Memory.Bytes), size(s.Memory.BudgetBytes), count(s.Memory.Packets),
		share(p.Outcomes.MemoryHit.Requests+p.Outcomes.Aggregated.Requests, p.Traffic.Requests), inMemory)
	if f := s.Flash; f != nil {
		table.Add("flash", size(f.Bytes), size(f.BudgetBytes), count(f.Packets), share(p.Outcomes.FlashHit.Requests, p.Traffic.Requests), onFlash)
		section.Notes = []string{fmt.Sprintf("Flash has had %s written to store %s. Its index takes %s of RAM.", size(f.WrittenBytes), size(f.StoredBytes), size(f.IndexBytes))}
		if f.Recovering {
			section.Notes = append(section.Notes, "What an earlier run stored is still being indexed.")
		}
	}
	return section
}

func upOrDown(up bool) string {
	if up {
		return "up"
	}
	return "down"
}

func (s status) peerSection() view.Section {
	g := s.Peers
	if g == nil {
		return view.Section{}
	}
	table := view.NewTable("member", "names owned", "capacity").With("state", view.Prose)
	table.Add(g.Name, percent(g.Share), "", "this node")
	for _, m := range g.Members {
		table.Add(m.Address.String(), percent(m.Share), size(m.CapacityBytes), cmp.Or(m.Problem, upOrDown(m.Up)))
	}
	var notes []string
	if users := float64(g.LocalHits + g.PeerHits + g.Misses); users > 0 {
		notes = append(notes, fmt.Sprintf("Since the start, %s of this node's users' requests hit here, and %s here or at a peer.",
			share(float64(g.LocalHits), users), share(float64(g.LocalHits+g.PeerHits), users)))
		if model := s.Analysis.All.Total.Group; model != nil {
			notes[0] += fmt.Sprintf(" The shadow cache predicts %s and %s.", ratio(model.PredictedLocal), ratio(model.PredictedGroup))
		}
	}
	notes = append(notes, fmt.Sprintf("This node has served %s requests for peers, sent them %s and received %s. %s fetches went upstream because their owner failed.",
		count(g.ServedHits+g.ServedMisses), size(g.BytesToPeers), size(g.BytesFromPeers), count(g.Fallbacks)))
	return view.Section{Title: "Peers (" + g.Mode + ")", Table: table, Notes: notes}
}

func shortened[T any](section *view.Section, list []T) []T {
	if len(list) > longestList {
		section.Notes = []string{fmt.Sprintf("And %s more.", count(len(list)-longestList))}
	}
	return list[:min(len(list), longestList)]
}

// faceSection lists the faces that the daemon keeps up, and then the busiest.
func (s status) faceSection() view.Section {
	if len(s.Faces) == 0 {
		return view.Section{}
	}
	section := view.Section{Title: "Faces", Table: view.NewTable("face").With("remote", view.Label).With("state", view.Label)}
	for _, heading := range []string{"Interests in", "Data out", "Interests out", "Data in", "sent", "received"} {
		section.Table.With(heading, view.Number)
	}
	faces := slices.SortedStableFunc(slices.Values(s.Faces), func(a, b snapshot.FaceStatus) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(b.In.Bytes+b.Out.Bytes, a.In.Bytes+a.Out.Bytes))
	})
	for _, f := range shortened(&section, faces) {
		section.Table.Add(strconv.FormatUint(f.ID, 10), f.Remote.String(), upOrDown(f.Up),
			count(f.In.Interests), count(f.Out.Data), count(f.Out.Interests), count(f.In.Data), size(f.Out.Bytes), size(f.In.Bytes))
	}
	return section
}

func (s status) routeSection() view.Section {
	section := view.Section{Title: "Routes", Half: true}
	if len(s.Routes) == 0 {
		section.Notes = []string{"None: give the daemon an --upstream, or start a producer."}
		return section
	}
	section.Table = view.NewTable("prefix", "face", "cost").With("origin", view.Label)
	for _, r := range shortened(&section, s.Routes) {
		origin := "registered"
		if r.Configured {
			origin = "configured"
		}
		section.Table.Add(r.Prefix.String(), strconv.FormatUint(r.Face, 10), count(r.Cost), origin)
	}
	return section
}

func (s status) dropSection() view.Section {
	table := view.NewTable("reason", "packets")
	for _, reason := range slices.Sorted(maps.Keys(s.Dropped)) {
		if n := s.Dropped[reason]; n > 0 {
			table.Add(reason, count(n))
		}
	}
	if len(table.Rows) == 0 {
		return view.Section{Title: "Dropped", Notes: []string{"Nothing."}, Half: true}
	}
	return view.Section{Title: "Dropped", Table: table, Half: true}
}

// rank puts the faces that were configured first.
func rank(f snapshot.FaceStatus) int {
	if f.Persistent {
		return 0
	}
	return 1
}
