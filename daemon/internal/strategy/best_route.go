package strategy

import (
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// bestRoute asks one next hop of the longest prefix: the cheapest that has not
// failed. Those of equal cost share the names by hash. One that has fallen silent
// gets a copy of an Interest now and then.
type bestRoute struct{}

func (bestRoute) Name() string { return "best-route" }

func (bestRoute) ExpectsAnswers() bool { return true }

func (bestRoute) Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason) {
	if r.Passed {
		return faces, 0
	}
	var best, probed *NextHop
	var mildest ndn.NackReason
	mayReturn := false
	for i := range r.NextHops {
		switch hop := &r.NextHops[i]; {
		case len(hop.Route.Prefix) < len(r.NextHops[0].Route.Prefix):
		case hop.Standing == Down:
			mayReturn = true
		case hop.Standing == Refused:
			if mildest == 0 || hop.Refusal < mildest {
				mildest = hop.Refusal
			}
		default:
			if hop.ProbeDue && hop.Standing == Unasked {
				probed = hop
			}
			if best == nil || hop.beats(best, r.Name) {
				best = hop
			}
		}
	}
	switch {
	case best != nil && best.Standing != Pending:
		if probed != nil && probed.Route.Face != best.Route.Face {
			faces = append(faces, probed.Route.Face)
		}
		return append(faces, best.Route.Face), 0
	case best != nil || mayReturn:
		return faces, 0
	case mildest != 0:
		return faces, mildest
	}
	return faces, ndn.NackNoRoute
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
	}
	key := peering.Partition(chunking.Identify(name))
	return h.Route.Bidder.Bid(key).Beats(other.Route.Bidder.Bid(key))
}
