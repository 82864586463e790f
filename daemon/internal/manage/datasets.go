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
		return func(request) ([]byte, error) { return s.listFaces(s.faces.Faces(), mgmt.FaceFilter{}), nil }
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
	for range byPrefix(s.routes(r.now)) {
		status.FIBEntries++
	}
	return status.Append(nil), nil
}

func (s *Server) listFaces(faces []*face.Face, filter mgmt.FaceFilter) (content []byte) {
	for _, f := range faces {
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
	if filter.URI != "" {
		outgoing := slices.DeleteFunc(s.faces.Faces(), func(f *face.Face) bool { return !f.Persistent() })
		if content := s.listFaces(outgoing, filter); content != nil {
			return content, nil
		}
	}
	return s.listFaces(s.faces.Faces(), filter), nil
}

func (s *Server) listChannels(request) (content []byte, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, at := range s.listeners {
		content = mgmt.AppendChannel(content, canonical(at))
	}
	return content, nil
}

// routes lists those whose faces are open, in the order of their prefixes.
func (s *Server) routes(now time.Time) []fib.Route {
	return slices.DeleteFunc(s.forwarder.Routes(now), func(r fib.Route) bool { return r.Face.Err() != nil })
}

// byPrefix yields each prefix with its routes.
func byPrefix(routes []fib.Route) iter.Seq2[ndn.Name, []fib.Route] {
	return func(yield func(ndn.Name, []fib.Route) bool) {
		for len(routes) > 0 {
			n := 1
			for n < len(routes) && routes[n].Prefix.Equal(routes[0].Prefix) {
				n++
			}
			if !yield(routes[0].Prefix, routes[:n]) {
				return
			}
			routes = routes[n:]
		}
	}
}

// rows describes routes, the cheapest first.
func rows(now time.Time, routes []fib.Route) (described []mgmt.Route) {
	for _, r := range routes {
		row := mgmt.Route{FaceID: r.Face.ID(), Origin: r.Origin, Cost: r.Cost, Flags: r.Flags}
		if !r.Expiry.IsZero() {
			row.Expiration = new(uint64(r.Expiry.Sub(now).Milliseconds()))
		}
		described = append(described, row)
	}
	slices.SortStableFunc(described, func(a, b mgmt.Route) int { return cmp.Compare(a.Cost, b.Cost) })
	return described
}

func (s *Server) listRIB(r request) (content []byte, _ error) {
	registered := slices.DeleteFunc(s.routes(r.now), func(r fib.Route) bool { return r.Origin == fib.OriginNextHop })
	for prefix, routes := range byPrefix(registered) {
		content = mgmt.AppendRIBEntry(content, prefix, rows(r.now, routes))
	}
	return content, nil
}

// listFIB shows each of a prefix's next hops once, inherited ones too. It works
// on a copy of the table, so that no packet waits for it.
func (s *Server) listFIB(r request) (content []byte, _ error) {
	all := s.routes(r.now)
	var table fib.Table
	for _, route := range all {
		table.Add(r.now, route)
	}
	for prefix, own := range byPrefix(all) {
		var hops []fib.Route
		listedAt := map[*face.Face]int{}
		for route := range table.Match(r.now, prefix) {
			switch at, listed := listedAt[route.Face]; {
			case !route.Competes(&own[0]):
			case !listed:
				listedAt[route.Face] = len(hops)
				hops = append(hops, *route)
			case len(route.Prefix) == len(hops[at].Prefix):
				hops[at].Cost = min(hops[at].Cost, route.Cost)
			}
		}
		content = mgmt.AppendFIBEntry(content, prefix, rows(r.now, hops))
	}
	return content, nil
}
