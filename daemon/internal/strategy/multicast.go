package strategy

import (
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// multicast asks every next hop, also those that a prefix inherits. It returns
// no Interest: copies that meet are normal, and a member may still join.
type multicast struct{}

func (multicast) Name() string { return "multicast" }

func (multicast) ExpectsAnswers() bool { return false }

func (multicast) Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason) {
	for _, hop := range r.NextHops {
		if (hop.Standing == Unasked || hop.Standing == Overdue) && !slices.Contains(faces, hop.Route.Face) {
			faces = append(faces, hop.Route.Face)
		}
	}
	return faces, 0
}
