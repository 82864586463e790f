package strategy

import (
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// bestRoute asks one next hop: the cheapest that has not failed. At equal cost a
// longer prefix wins, and the routes of one prefix share the names by hash. One that has fallen silent
// gets a copy of an Interest now and then.
type bestRoute struct{}

func (bestRoute) Name() string { return "best-route" }

func (bestRoute) ExpectsAnswers() bool { return true }

func (bestRoute) Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason) {
	if r.Passed {
		return faces, 0
	}
	var best, probed *NextHop
	for i := range r.NextHops {
		hop := &r.NextHops[i]
		if !hop.usable() || !r.competes(hop) {
			continue
		}
		if hop.ProbeDue && hop.Standing == Unasked {
			probed = hop
		}
		if best == nil || hop.beats(best, r.Name) {
			best = hop
		}
	}
	switch {
	case best == nil:
		return faces, r.refusal()
	case best.Standing == Pending:
		return faces, 0
	case probed != nil && probed.Route.Face != best.Route.Face:
		faces = append(faces, probed.Route.Face)
	}
	return append(faces, best.Route.Face), 0
}

// failed reports whether to try elsewhere. An upstream that has been heard
// from since is alive, and keeps its share of the names.
func (h *NextHop) failed() bool {
	return h.Standing == Overdue && (!h.Route.Face.Persistent() || !h.Route.Face.LastHeard().After(h.Asked))
}

func (h *NextHop) beats(other *NextHop, name ndn.Name) bool {
	switch {
	case h.Silent != other.Silent:
		return other.Silent
	case h.failed() && other.failed():
		return h.Asked.Before(other.Asked)
	case h.failed() != other.failed():
		return other.failed()
	case h.Route.Cost != other.Route.Cost:
		return h.Route.Cost < other.Route.Cost
	case len(h.Route.Prefix) != len(other.Route.Prefix):
		return len(h.Route.Prefix) > len(other.Route.Prefix)
	}
	key := peering.Partition(chunking.Identify(name))
	return h.Route.Bidder.Bid(key).Beats(other.Route.Bidder.Bid(key))
}
