package peering

import (
	"slices"
	"strings"

	"github.com/chestore/chestore/ndn/face"
)

// Ring is the members that share the names at one time. This node is the first.
// [Owner] chooses among them; nothing is placed on a circle. A Ring is never changed.
type Ring struct {
	Mode    string
	Bidders []Bidder
	// Faces has the face to each bidder, and nil for this node.
	Faces []*face.Face
}

// Share is the part of the names that the bidder at an index owns.
func (r *Ring) Share(index int) float64 {
	var total float64
	for _, b := range r.Bidders {
		total += float64(b.weight)
	}
	return float64(r.Bidders[index].weight) / total
}

// newRing has each member once, however many addresses lead to it. It also
// returns a name that several members go by, if there is one. They bid under
// their instances instead, which works, but only until they restart.
func newRing(self *member, peers []*peer) (r *Ring, ambiguous string) {
	mode, _, _ := strings.Cut(self.Mode, inGroup)
	r = &Ring{Mode: mode, Faces: []*face.Face{nil}}
	members, named := []*member{self}, map[string]int{self.Name: 1}
	for _, p := range peers {
		seen := func(m *member) bool { return m.Instance == p.member.Instance }
		if p.face != nil && p.problem(self) == "" && !slices.ContainsFunc(members, seen) {
			members, r.Faces = append(members, &p.member), append(r.Faces, p.face)
			named[p.member.Name]++
		}
	}
	for _, m := range members {
		name := m.Name
		if named[name] > 1 {
			ambiguous, name = name, m.Instance
		}
		r.Bidders = append(r.Bidders, NewBidder(name, m.Capacity))
	}
	return r, ambiguous
}

// digest is the same for all who agree on the owners.
func (r *Ring) digest() (sum uint64) {
	for _, b := range r.Bidders {
		sum += b.Bid(b.weight).draw
	}
	return sum
}

func (r *Ring) equal(other *Ring) bool {
	if r == nil || other == nil {
		return r == other
	}
	return r.Mode == other.Mode && slices.Equal(r.Bidders, other.Bidders) && slices.Equal(r.Faces, other.Faces)
}
