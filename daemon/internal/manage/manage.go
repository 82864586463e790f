package manage

import (
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/readvertise"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// Node is what management needs of the daemon, besides its forwarder and faces.
type Node struct {
	Version string
	Started time.Time
	// Store describes both tiers as one.
	Store func() mgmt.CSInfo
	// Erase drops what flash has under a prefix, and up to limit such packets
	// from memory. It returns the number of the latter.
	Erase func(prefix ndn.Name, limit int) (int, error)
	// Configure turns off those of the store's flags that are in mask and not in
	// flags, and turns the rest of mask on. It sets a capacity unless that is nil.
	Configure func(capacity *uint64, flags, mask uint64) error
}

// Server answers management Interests.
type Server struct {
	node      Node
	forwarder *engine.Forwarder
	faces     *face.Set
	log       *slog.Logger
	published *publications
	known     knownFaces
	events    eventStream
	// Readvertiser needs running.
	Readvertiser *readvertise.Readvertiser
	refusals     rate.Sometimes

	mu        sync.Mutex
	allowed   []netip.Prefix
	listeners []face.URI
}

var localhost = ndn.MustParseName("/localhost")

// New returns a server that is attached to the forwarder.
func New(node Node, forwarder *engine.Forwarder, faces *face.Set, log *slog.Logger) *Server {
	s := &Server{node: node, forwarder: forwarder, faces: faces, log: log}
	s.known.faces, s.published = map[*face.Face]*faceRecord{}, newPublications()
	s.Readvertiser = readvertise.New(faces, forwarder.Routes, log)
	forwarder.SetFaces(faces)
	s.refusals.First, s.refusals.Interval = 5, 10*time.Second
	forwarder.Serve(engine.Service{Prefix: ndn.MustParseName("/localhost/nfd"), Handle: s.handle, OutOfScope: s.outOfScope})
	forwarder.Serve(engine.Service{Prefix: ndn.MustParseName("/localhop/nfd"), Handle: s.handle, Routable: true})
	return s
}

// Allow sets the networks from which faces that are not local may register.
func (s *Server) Allow(networks []netip.Prefix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.allowed = networks
}

// Listening adds a bound address to the channels that are reported.
func (s *Server) Listening(at face.URI) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners = append(s.listeners, at)
}

// request is an Interest for /localhost/nfd/MODULE/VERB/ARGUMENT. What follows
// a command's argument is its signature, in either of the two forms.
type request struct {
	now      time.Time
	from     *face.Face
	name     ndn.Name
	verb     string // with its module, as in "rib/register"
	argument []byte
}

func newRequest(now time.Time, from *face.Face, name ndn.Name) request {
	var parts [5]ndn.Component
	rest := name
	for i := range parts {
		parts[i], rest = rest.First()
	}
	return request{now, from, name, string(parts[2].Value) + "/" + string(parts[3].Value), parts[4].Value}
}

func (s *Server) handle(now time.Time, p *face.Packet) {
	var interest ndn.Interest
	if interest.Parse(p.Wire) != nil {
		s.forwarder.Counters.Dropped[engine.DropUnsolicited].Add(1)
		return
	}
	r := newRequest(now, p.Face, interest.Name)
	if r.verb == "faces/events" && s.authorised(r) {
		s.events.subscribe(now, p, &interest)
		return
	}
	reply := s.answer(r)
	wire := reply.Append(nil, ndn.DigestSigner{})
	if len(wire) > ndn.MaxPacketSize { // the reply repeats the name
		s.forwarder.Counters.Dropped[engine.DropMalformed].Add(1)
		return
	}
	send(p.Face, wire, p.Link.PitToken)
	if r.verb == "rib/register" || r.verb == "fib/add-nexthop" {
		s.afterRegistering(r)
	}
}

// ownFaceID is what NFD gives as the face of its management.
const ownFaceID = 1

func send(to *face.Face, data, pitToken []byte) {
	headers := ndn.Link{PitToken: pitToken}
	if to.LocalFields() {
		headers.IncomingFaceID = ownFaceID
	}
	to.Send(data, &headers)
	to.Flush()
}

func (s *Server) outOfScope(_ time.Time, p *face.Packet) {
	s.logRefusal(p.Face, "its face is not local, so it must use /localhop/nfd, from a network in manage-from")
}

func (s *Server) logRefusal(from *face.Face, reason string) {
	s.refusals.Do(func() { s.log.Warn("refused a management request", "from", from.Remote(), "reason", reason) })
}

func (s *Server) answer(r request) ndn.Data {
	if !s.authorised(r) {
		const reason = "a face that is not local may only register prefixes, from a network in manage-from"
		if s.dataset(r.verb) != nil || s.command(r.verb) != nil {
			s.logRefusal(r.from, reason)
		}
		return r.respond(mgmt.Response{Code: 403, Text: reason})
	}
	if list := s.dataset(r.verb); list != nil {
		return s.serveDataset(r, list)
	}
	run := s.command(r.verb)
	if run == nil {
		return r.respond(mgmt.Response{Code: 501, Text: "unsupported command"})
	}
	var p mgmt.Parameters
	if err := p.Parse(r.argument); err != nil {
		return r.respond(mgmt.Response{Code: 400, Text: err.Error()})
	}
	if (p.Flags == nil) != (p.Mask == nil) && !strings.HasPrefix(r.verb, "rib/") {
		return r.respond(mgmt.Response{Code: 400, Text: "flags and their mask must come together"})
	}
	return r.respond(run(r, p))
}

func (s *Server) authorised(r request) bool {
	if r.from.Local() {
		return true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	from, _ := netip.ParseAddrPort(r.from.Remote().Address)
	return !r.from.MultiAccess() && (r.verb == "rib/register" || r.verb == "rib/unregister") &&
		slices.ContainsFunc(s.allowed, func(p netip.Prefix) bool { return p.Contains(from.Addr().WithZone("")) })
}

func (s *Server) command(verb string) func(request, mgmt.Parameters) mgmt.Response {
	switch verb {
	case "rib/register":
		return s.register
	case "rib/unregister":
		return s.unregister
	case "faces/create":
		return s.createFace
	case "fib/add-nexthop":
		return s.addNextHop
	case "fib/remove-nexthop":
		return s.removeNextHop
	case "faces/update":
		return s.updateFace
	case "faces/destroy":
		return s.destroyFace
	case "strategy-choice/set":
		return s.setStrategy
	case "strategy-choice/unset":
		return s.unsetStrategy
	case "cs/config":
		return s.configureStore
	case "cs/erase":
		return s.erase
	}
	return nil
}

func (r request) respond(response mgmt.Response) ndn.Data {
	return ndn.Data{Name: r.name, Content: response.Append(nil)}
}

func success(body mgmt.Parameters) mgmt.Response {
	return mgmt.Response{Code: 200, Text: "OK", Body: body}
}

func valueOr(field *uint64, fallback uint64) uint64 {
	if field == nil {
		return fallback
	}
	return *field
}
