package manage

import (
	"cmp"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

const (
	// maxPrefix keeps the routing table small, and every reply within a packet.
	maxPrefix = 2048
	// maxExpiration, in milliseconds, is as good as for ever and cannot overflow.
	maxExpiration = 100 * 365 * 24 * 3600 * 1000
)

// routeFace is the ID of the face that a route command is about, unless the
// command must be refused.
func routeFace(r request, p mgmt.Parameters) (id uint64, refusal *mgmt.Response) {
	id = cmp.Or(valueOr(p.FaceID, 0), r.from.ID())
	switch {
	case p.Name == nil:
		refusal = &mgmt.Response{Code: 400, Text: "a route needs a name"}
	case len(p.Name) > maxPrefix:
		refusal = &mgmt.Response{Code: 414, Text: "the prefix is too long"}
	case !r.from.Local() && (id != r.from.ID() || p.Name.HasPrefix(localhost)):
		refusal = &mgmt.Response{Code: 403, Text: "a remote face may change only its own routes, outside /localhost"}
	}
	return id, refusal
}

func (s *Server) register(r request, p mgmt.Parameters) mgmt.Response {
	id, refusal := routeFace(r, p)
	if refusal != nil {
		return *refusal
	}
	f := s.faces.Face(id)
	if f == nil {
		return mgmt.Response{Code: 410, Text: "no such face"}
	}
	route := fib.Route{
		Prefix: p.Name, Face: f, Bidder: peering.NewBidder(f.Remote().Address, 1),
		Origin: valueOr(p.Origin, 0), Cost: valueOr(p.Cost, 0), Flags: valueOr(p.Flags, mgmt.ChildInherit),
	}
	if p.Expiration != nil {
		route.Expiry = r.now.Add(time.Duration(min(*p.Expiration, maxExpiration)) * time.Millisecond)
	}
	if !s.forwarder.AddRoute(r.now, route) {
		return mgmt.Response{Code: 503, Text: "the routing table is full, or the face has closed"}
	}
	s.log.Debug("route registered", "prefix", p.Name, "face", id)
	return success(mgmt.Parameters{
		Name: p.Name, FaceID: &id, Origin: &route.Origin, Cost: &route.Cost, Flags: &route.Flags, Expiration: p.Expiration,
	})
}

// afterRegistering sends a new route the Interests that have been waiting for one.
// ndn-cxx ignores Interests until it has the reply to its command.
func (s *Server) afterRegistering(r request) {
	var p mgmt.Parameters
	if p.Parse(r.argument) == nil && p.Name != nil && s.authorised(r) {
		s.forwarder.Reroute(p.Name)
	}
}

// unregister succeeds also if there is no such route, as the protocol requires.
func (s *Server) unregister(r request, p mgmt.Parameters) mgmt.Response {
	id, refusal := routeFace(r, p)
	if refusal != nil {
		return *refusal
	}
	f, origin := s.faces.Face(id), valueOr(p.Origin, 0)
	s.forwarder.RemoveRoute(p.Name, f, origin)
	s.log.Debug("route unregistered", "prefix", p.Name, "face", id)
	return success(mgmt.Parameters{Name: p.Name, FaceID: &id, Origin: &origin})
}
