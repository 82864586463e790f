package engine

import (
	"math/rand/v2"
	"slices"

	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// scope is how far a name may travel.
type scope uint8

const (
	anywhere scope = iota
	localhop
	localhost
)

func scopeOf(name ndn.Name) scope {
	const host, hop = "\x08\x09localhost", "\x08\x08localhop"
	switch {
	case len(name) >= len(host) && string(name[:len(host)]) == host:
		return localhost
	case len(name) >= len(hop) && string(name[:len(hop)]) == hop:
		return localhop
	}
	return anywhere
}

// admit parses the packets, and puts those that pass the guards in arrivals.
func (b *batch) admit(packets []face.Packet) {
	for i := range packets {
		p := &packets[i]
		switch interest, d := &b.interests[i], &b.deliveries[i]; {
		case p.Link.Nack != 0:
			b.arrive(p)
		case p.Wire[0] == ndn.TypeData:
			if b.admitData(p, &b.data[i]) {
				d.describe(&b.data[i], p.Wire, p.Face, &p.Link)
				b.arrive(p).data = d
			}
		case b.admitInterest(p, interest):
			a := b.arrive(p)
			a.interest, a.path = interest, b.pathOf(p, interest)
		}
	}
}

func (b *batch) arrive(p *face.Packet) *arrival {
	b.arrivals = append(b.arrivals, arrival{})
	a := &b.arrivals[len(b.arrivals)-1]
	a.Packet = p
	return a
}

// admitData parses p into d, and reports whether it goes on to the PIT.
func (b *batch) admitData(p *face.Packet, d *ndn.Data) bool {
	if d.Parse(p.Wire) != nil {
		return b.drop(DropMalformed)
	}
	return b.admitName(p, d.Name, d.Components())
}

// admitInterest parses p into i, and reports whether it goes on to
// the store. If not, it has been dealt with.
func (b *batch) admitInterest(p *face.Packet, i *ndn.Interest) bool {
	switch {
	case i.Parse(p.Wire) != nil:
		return b.drop(DropMalformed)
	case !b.admitName(p, i.Name, i.Components()):
		return false
	case i.HasHopLimit && i.HopLimit == 0:
		return b.drop(DropHopLimit)
	case len(i.ForwardingHint) > 0 && b.reachedRegion(i):
		p.Wire = i.AppendWithoutHint(nil)
		_ = i.Parse(p.Wire) // it lacks only a field that is optional
	}
	if !i.HasNonce() {
		i.Nonce = rand.Uint32()
	}
	if i.HasHopLimit {
		i.HopLimit--
	}
	return true
}

// reachedRegion reports whether an Interest's forwarding hint has led to this
// node's region, from where it goes by its name.
func (b *batch) reachedRegion(i *ndn.Interest) bool {
	for hint := range i.Hints() {
		if slices.ContainsFunc(b.regions, func(region ndn.Name) bool { return region.HasPrefix(hint) }) {
			return true
		}
	}
	return false
}

// admitName is the guards that Interests and Data share.
func (b *batch) admitName(p *face.Packet, name ndn.Name, components int) bool {
	if components > b.limits.Components {
		return b.drop(DropComponents)
	}
	scope := scopeOf(name)
	if scope == anywhere {
		return true
	}
	service := b.serviceOf(name)
	if scope == localhost && !p.Face.Local() {
		if service != nil && service.OutOfScope != nil {
			b.served = append(b.served, serviceCall{service.OutOfScope, p})
		}
		return b.drop(DropScope)
	}
	if service == nil || b.isForNeighbour(service, p, name) {
		return true
	}
	b.served = append(b.served, serviceCall{service.Handle, p})
	return false
}

func (b *batch) serviceOf(name ndn.Name) *Service {
	for i := range b.services {
		if name.HasPrefix(b.services[i].Prefix) {
			return &b.services[i]
		}
	}
	return nil
}

// isForNeighbour reports whether a packet under a service's prefix is part of an
// application's exchange with the same service on another node.
func (b *batch) isForNeighbour(s *Service, p *face.Packet, name ndn.Name) bool {
	if !s.Routable || p.Wire[0] == ndn.TypeData || p.Link.NextHopFaceID != 0 {
		return s.Routable
	}
	for r := range b.fib.Match(b.time, name) {
		if p.Face.Local() && len(r.Prefix) >= len(s.Prefix) && r.Face != p.Face {
			return true
		}
	}
	return false
}

// travel is what decides where an Interest may go.
type travel struct {
	name     ndn.Name
	hint     []byte
	from     *face.Face
	hopsLeft bool
}

func travelOf(e *pit.Entry, in *pit.In) travel {
	return travel{e.Name, in.Hint, in.Face, in.Reach.HopsLeft()}
}

func travelOfArrival(p *face.Packet, i *ndn.Interest) travel {
	return travel{i.Name, i.ForwardingHint, p.Face, pit.ReachOf(i).HopsLeft()}
}

func (t *travel) mayLeaveBy(to *face.Face) bool {
	if to == t.from || to.Local() {
		return to != t.from
	}
	scope := scopeOf(t.name)
	return t.hopsLeft && (scope == anywhere || scope == localhop && t.from.Local())
}

// refuse drops an Interest and tells its sender.
func (b *batch) refuse(a *arrival, why Drop, reason ndn.NackReason) {
	b.send(a.Face, a.Wire).Link = ndn.Link{Nack: reason, PitToken: a.Link.PitToken, CongestionMark: a.Link.CongestionMark}
	b.drop(why)
}
