package peering

import (
	"cmp"
	"slices"

	"github.com/chestore/chestore/ndn/face"
)

// Status is a node's view of its group.
type Status struct {
	Mode string `json:"mode"`
	// Name is what the node bids under.
	Name string `json:"name"`
	// Gossip is the address that others can join, if gossip is on.
	Gossip string `json:"gossip,omitempty"`
	// Size is the number of members that are up, this node included.
	Size int `json:"size"`
	// Share is the part of the names that this node owns.
	Share float64 `json:"share"`
	// Members is the others, up or not, in the order of their addresses.
	Members []MemberStatus `json:"members"`
}

// MemberStatus is what is known of the member at one address.
type MemberStatus struct {
	Address face.URI `json:"address"`
	Up      bool     `json:"up"`
	// Problem says why it is not up.
	Problem string `json:"problem,omitempty"`
	// Disagrees is set while it is up, but sees other members than this node does.
	Disagrees bool `json:"disagrees,omitempty"`
	// Name and CapacityBytes are as it last gave them.
	Name          string  `json:"name,omitempty"`
	CapacityBytes uint64  `json:"capacity_bytes,omitempty"`
	Share         float64 `json:"share"`
}

// Status is nil while peering is off.
func (g *Group) Status() *Status {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.ring == nil {
		return nil
	}
	s := &Status{Mode: g.self.Mode, Name: g.self.Name, Size: len(g.ring.Bidders), Share: g.ring.Share(0), Members: []MemberStatus{}}
	if g.gossip != nil {
		s.Gossip = g.gossip.Address().String()
	}
	for _, p := range g.peers {
		// This node's own address is no member, also before it has answered.
		if p.face == nil || p.address.Address == g.self.Name && p.member.Instance == "" {
			continue
		}
		m := MemberStatus{Address: p.address, Problem: p.problem(g.self), Name: p.member.Name, CapacityBytes: p.member.Capacity}
		m.Up, m.Disagrees = m.Problem == "", p.disagrees(g.self)
		if i := slices.Index(g.ring.Faces, p.face); i >= 0 {
			m.Share = g.ring.Share(i)
		}
		s.Members = append(s.Members, m)
	}
	slices.SortFunc(s.Members, func(a, b MemberStatus) int { return cmp.Compare(a.Address.String(), b.Address.String()) })
	return s
}
