package manage

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

const (
	// maxPrefix keeps the routing table small, and every reply within a packet.
	maxPrefix = 2048
	// maxExpiration, in milliseconds, is as good as for ever and cannot overflow.
	maxExpiration = 100 * 365 * 24 * 3600 * 1000
)

func valueOr(field *uint64, fallback uint64) uint64 {
	if field == nil {
		return fallback
	}
	return *field
}

// target is the face that a command is about, or nil if there is no such face.
func (s *Server) target(c command) (*face.Face, uint64) {
	if id := valueOr(c.parameters.FaceID, 0); id != 0 {
		return s.faces.Face(id), id
	}
	return c.from, c.from.ID()
}

func (s *Server) register(c command) mgmt.Response {
	p := c.parameters
	f, id := s.target(c)
	switch {
	case p.Name == nil:
		return mgmt.Response{Code: 400, Text: "a route needs a name"}
	case len(p.Name) > maxPrefix:
		return mgmt.Response{Code: 414, Text: "the prefix is too long"}
	case f == nil:
		return mgmt.Response{Code: 410, Text: "no such face"}
	}
	route := fib.Route{
		Prefix: p.Name, Face: f, Bidder: peering.NewBidder(f.Remote().String(), 1),
		Origin: valueOr(p.Origin, 0), Cost: valueOr(p.Cost, 0), Flags: valueOr(p.Flags, mgmt.ChildInherit),
	}
	if p.Expiration != nil {
		route.Expiry = c.now.Add(time.Duration(min(*p.Expiration, maxExpiration)) * time.Millisecond)
	}
	var added bool
	// A face that has closed by now has had its routes removed already.
	s.forwarder.Update(func(t *forward.Tables) { added = f.Err() == nil && t.FIB().Add(c.now, route) })
	if !added {
		return mgmt.Response{Code: 503, Text: "the routing table is full, or the face has closed"}
	}
	s.log.Debug("route registered", "prefix", p.Name, "face", id)
	return mgmt.Response{Code: 200, Text: "OK", Body: mgmt.Parameters{
		Name: p.Name, FaceID: &id, Origin: &route.Origin, Cost: &route.Cost, Flags: &route.Flags, Expiration: p.Expiration,
	}}
}

func (s *Server) unregister(c command) mgmt.Response {
	p := c.parameters
	if p.Name == nil {
		return mgmt.Response{Code: 400, Text: "a route needs a name"}
	}
	f, id := s.target(c)
	origin := valueOr(p.Origin, 0)
	s.forwarder.Update(func(t *forward.Tables) { t.FIB().Remove(p.Name, f, origin) })
	s.log.Debug("route unregistered", "prefix", p.Name, "face", id)
	return mgmt.Response{Code: 200, Text: "OK", Body: mgmt.Parameters{Name: p.Name, FaceID: &id, Origin: &origin}}
}
