package manage

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// lister encodes a dataset. It fails only over a malformed request.
type lister func(request) ([]byte, error)

func (s *Server) dataset(verb string) lister {
	switch verb {
	case "status/general":
		return s.generalStatus
	case "faces/list":
		return func(request) ([]byte, error) { return s.listFaces(mgmt.FaceFilter{}), nil }
	case "faces/query":
		return s.queryFaces
	case "faces/channels":
		return s.listChannels
	case "rib/list":
		return s.listRIB
	case "fib/list":
		return s.listFIB
	case "cs/info":
		return func(request) ([]byte, error) { return new(s.node.Store()).Append(nil), nil }
	case "strategy-choice/list":
		return s.listStrategies
	}
	return nil
}

func (s *Server) generalStatus(r request) ([]byte, error) {
	in, out := s.faces.Traffic()
	status := mgmt.GeneralStatus{
		Version: "chestore " + s.node.Version, Started: s.node.Started, Now: r.now,
		CSEntries: s.node.Store().Entries, In: mgmt.Traffic(in), Out: mgmt.Traffic(out),
		Satisfied: s.forwarder.Counters.Satisfied.Load(), Unsatisfied: s.forwarder.Counters.Expired.Load(),
	}
	status.PITEntries = uint64(s.forwarder.Pending())
	for range s.routes(r.now) {
		status.FIBEntries++
	}
	return status.Append(nil), nil
}

func (s *Server) faceStatus(f *face.Face) mgmt.FaceStatus {
	in, out := f.Traffic()
	// nfdc needs a local address even while there is no socket.
	near := cmp.Or(f.Near(), face.URI{Scheme: f.Remote().Transport(), Address: "0.0.0.0:0"})
	status := mgmt.FaceStatus{
		ID: f.ID(), URI: canonical(f.Remote()), LocalURI: canonical(near), Local: f.Local(),
		Persistency: mgmt.OnDemand, MTU: uint64(f.MTU()), In: mgmt.Traffic(in), Out: mgmt.Traffic(out),
	}
	if f.Persistent() {
		status.Persistency = mgmt.Permanent
	}
	if f.Reliable() {
		status.Flags |= flagReliability
	}
	if f.MarksCongestion() {
		status.Flags |= flagMarking
	}
	return status
}

func (s *Server) listFaces(filter mgmt.FaceFilter) (content []byte) {
	for _, f := range s.faces.Faces() {
		if status := s.faceStatus(f); f.Err() == nil && filter.Matches(&status) {
			content = status.Append(content)
		}
	}
	return content
}

// queryFaces answers a question for one address with the outgoing face alone,
// if there is one. A UDP neighbour that sends to another of our listeners has a
// second face of that address, and nfdc would refuse to choose between them.
func (s *Server) queryFaces(r request) ([]byte, error) {
	var filter mgmt.FaceFilter
	if err := filter.Parse(r.argument); err != nil {
		return nil, err
	}
	if outgoing := filter; filter.URI != "" && filter.Persistency == nil {
		outgoing.Persistency = new(uint64(mgmt.Permanent))
		if content := s.listFaces(outgoing); content != nil {
			return content, nil
		}
	}
	return s.listFaces(filter), nil
}

func (s *Server) listChannels(request) (content []byte, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, at := range s.listeners {
		content = mgmt.AppendChannel(content, canonical(at))
	}
	return content, nil
}

// routes yields each prefix with its routes, the cheapest first.
func (s *Server) routes(now time.Time) iter.Seq2[ndn.Name, []mgmt.Route] {
	all := slices.DeleteFunc(s.forwarder.Routes(now), func(r fib.Route) bool { return r.Face.Err() != nil })
	return func(yield func(ndn.Name, []mgmt.Route) bool) {
		var routes []mgmt.Route
		for i, r := range all {
			route := mgmt.Route{FaceID: r.Face.ID(), Origin: r.Origin, Cost: r.Cost, Flags: r.Flags}
			if !r.Expiry.IsZero() {
				route.Expiration = new(uint64(r.Expiry.Sub(now).Milliseconds()))
			}
			if routes = append(routes, route); i+1 < len(all) && all[i+1].Prefix.Equal(r.Prefix) {
				continue
			}
			slices.SortStableFunc(routes, func(a, b mgmt.Route) int { return cmp.Compare(a.Cost, b.Cost) })
			if !yield(r.Prefix, routes) {
				return
			}
			routes = nil
		}
	}
}

func (s *Server) listRIB(r request) (content []byte, _ error) {
	for prefix, routes := range s.routes(r.now) {
		content = mgmt.AppendRIBEntry(content, prefix, routes)
	}
	return content, nil
}

// listFIB shows each of a prefix's faces once, at its lowest cost.
func (s *Server) listFIB(r request) (content []byte, _ error) {
	for prefix, routes := range s.routes(r.now) {
		listed := map[uint64]bool{}
		content = mgmt.AppendFIBEntry(content, prefix, slices.DeleteFunc(routes, func(r mgmt.Route) bool {
			again := listed[r.FaceID]
			listed[r.FaceID] = true
			return again
		}))
	}
	return content, nil
}
