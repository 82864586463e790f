// Package manage answers NFD's management protocol, so that applications can
// register prefixes and nfdc works unchanged.
//
// Signatures on commands are not verified. Access is by face: local ones, and
// those from networks that the configuration names.
package manage

import (
	"log/slog"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// Server answers management Interests. It is safe for concurrent use.
type Server struct {
	forwarder *forward.Forwarder
	faces     *face.Set
	log       *slog.Logger
	allowed   atomic.Pointer[[]netip.Prefix]
}

// New returns a server that is attached to the forwarder.
func New(forwarder *forward.Forwarder, faces *face.Set, log *slog.Logger) *Server {
	s := &Server{forwarder: forwarder, faces: faces, log: log}
	s.Allow(nil)
	for _, prefix := range []string{"/localhost/nfd", "/localhop/nfd"} {
		forwarder.Serve(forward.Service{Prefix: ndn.MustParseName(prefix), Handle: s.handle})
	}
	return s
}

// Allow sets the networks from which faces that are not local may register.
func (s *Server) Allow(networks []netip.Prefix) { s.allowed.Store(&networks) }

func (s *Server) authorised(f *face.Face) bool {
	from, _ := netip.ParseAddrPort(f.Remote().Address)
	return f.Local() || slices.ContainsFunc(*s.allowed.Load(), func(p netip.Prefix) bool { return p.Contains(from.Addr().WithZone("")) })
}

// command is a request to change something.
type command struct {
	now        time.Time
	from       *face.Face
	parameters mgmt.Parameters
}

func (s *Server) handle(now time.Time, p *face.Packet) {
	var interest ndn.Interest
	if interest.Parse(p.Wire) != nil {
		s.forwarder.Counters.Dropped[forward.DropUnsolicited].Add(1)
		return
	}
	response := s.execute(now, p.Face, interest.Name)
	reply := ndn.Data{Name: interest.Name, Content: response.Append(nil)}
	if wire := reply.Append(nil, ndn.DigestSigner{}); len(wire) <= ndn.MaxPacketSize {
		p.Face.Send(wire, &ndn.Link{PitToken: p.Link.PitToken})
		p.Face.Flush()
	}
}

// execute runs the command /localhost/nfd/MODULE/VERB/PARAMETERS. Whatever
// follows those is a signature, in either of its two forms.
func (s *Server) execute(now time.Time, from *face.Face, name ndn.Name) mgmt.Response {
	if !s.authorised(from) {
		return mgmt.Response{Code: 403, Text: "only local faces may manage this forwarder"}
	}
	var parts [5]ndn.Component
	for i := range parts {
		parts[i], name = name.First()
	}
	var run func(command) mgmt.Response
	switch string(parts[2].Value) + "/" + string(parts[3].Value) {
	case "rib/register":
		run = s.register
	case "rib/unregister":
		run = s.unregister
	default:
		return mgmt.Response{Code: 501, Text: "unsupported command"}
	}
	c := command{now: now, from: from}
	if err := c.parameters.Parse(parts[4].Value); err != nil {
		return mgmt.Response{Code: 400, Text: err.Error()}
	}
	return run(c)
}
