package manage

import (
	"cmp"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

const (
	// maxPrefix keeps the routing table small, and every reply within a packet.
	maxPrefix = 2048
	// maxExpiration, in milliseconds, is as good as for ever. NLSR gives the largest number for that.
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
	route := fib.Route{Prefix: p.Name, Origin: valueOr(p.Origin, 0), Cost: valueOr(p.Cost, 0), Flags: valueOr(p.Flags, mgmt.ChildInherit)}
	if p.Expiration != nil && *p.Expiration < maxExpiration {
		route.Expiry = r.now.Add(time.Duration(*p.Expiration) * time.Millisecond)
	}
	return s.addRoute(r, id, route, mgmt.Parameters{
		Name: p.Name, FaceID: &id, Origin: &route.Origin, Cost: &route.Cost, Flags: &route.Flags, Expiration: p.Expiration,
	})
}

// addNextHop makes a route that neither inherits nor is inherited, like an entry
// that is put straight into NFD's FIB.
func (s *Server) addNextHop(r request, p mgmt.Parameters) mgmt.Response {
	id, refusal := routeFace(r, p)
	if refusal != nil {
		return *refusal
	}
	route := fib.Route{Prefix: p.Name, Origin: fib.OriginNextHop, Cost: valueOr(p.Cost, 0), Flags: mgmt.Capture}
	return s.addRoute(r, id, route, mgmt.Parameters{Name: p.Name, FaceID: &id, Cost: &route.Cost})
}

func (s *Server) addRoute(r request, faceID uint64, route fib.Route, reply mgmt.Parameters) mgmt.Response {
	route.Face = s.faces.Face(faceID)
	if route.Face == nil {
		return mgmt.Response{Code: 410, Text: "no such face"}
	}
	route.Bidder = peering.NewBidder(route.Face.Remote().Address, 1)
	if !s.forwarder.AddRoute(r.now, route) {
		return mgmt.Response{Code: 503, Text: "the routing table is full, or the face has closed"}
	}
	s.log.Debug("route registered", "prefix", route.Prefix, "face", faceID)
	s.Readvertiser.RouteChanged(route.Prefix, route.Origin)
	return success(reply)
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
	origin := valueOr(p.Origin, 0)
	s.removeRoute(p.Name, id, origin)
	return success(mgmt.Parameters{Name: p.Name, FaceID: &id, Origin: &origin})
}

// removeNextHop succeeds also if there is none.
func (s *Server) removeNextHop(r request, p mgmt.Parameters) mgmt.Response {
	id, refusal := routeFace(r, p)
	if refusal != nil {
		return *refusal
	}
	s.removeRoute(p.Name, id, fib.OriginNextHop)
	return success(mgmt.Parameters{Name: p.Name, FaceID: &id})
}

func (s *Server) removeRoute(prefix ndn.Name, faceID, origin uint64) {
	s.forwarder.RemoveRoute(prefix, s.faces.Face(faceID), origin)
	s.log.Debug("route unregistered", "prefix", prefix, "face", faceID)
	s.Readvertiser.RouteChanged(prefix, origin)
}
