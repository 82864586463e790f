package daemon

import "github.com/chestore/chestore/daemon/internal/snapshot"

// Status and its parts are released types of this package, which the packages that
// report cannot import. These functions copy between them and a snapshot.

func statusOf(s *snapshot.Status) *Status {
	return &Status{
		Version: s.Version, Level: s.Level, UptimeSeconds: s.UptimeSeconds, Addresses: Addresses(s.Addresses),
		Analysis: s.Analysis, Memory: MemoryStatus(s.Memory), Policies: s.Policies, Flash: (*FlashStatus)(s.Flash), Peers: (*PeerStatus)(s.Peers),
		Forwarding: s.Forwarding, PendingInterests: s.PendingInterests, Dropped: s.Dropped,
		Classes: each(s.Classes, func(c snapshot.ClassStatus) ClassStatus {
			return ClassStatus{c.Name, c.Prefixes, c.Pool, c.Memory, Results(c.Requests), c.LoopedReads}
		}),
		Faces:  each(s.Faces, func(f snapshot.FaceStatus) FaceStatus { return FaceStatus(f) }),
		Routes: each(s.Routes, func(r snapshot.RouteStatus) RouteStatus { return RouteStatus(r) }),
	}
}

func (s *Status) snapshot() *snapshot.Status {
	return &snapshot.Status{
		Version: s.Version, Level: s.Level, UptimeSeconds: s.UptimeSeconds, Addresses: snapshot.Addresses(s.Addresses),
		Analysis: s.Analysis, Memory: snapshot.MemoryStatus(s.Memory), Policies: s.Policies,
		Flash: (*snapshot.FlashStatus)(s.Flash), Peers: (*snapshot.PeerStatus)(s.Peers),
		Forwarding: s.Forwarding, PendingInterests: s.PendingInterests, Dropped: s.Dropped,
		Classes: each(s.Classes, func(c ClassStatus) snapshot.ClassStatus {
			return snapshot.ClassStatus{
				Name: c.Name, Prefixes: c.Prefixes, Pool: c.Pool, Memory: c.Memory, Requests: snapshot.Results(c.Requests), LoopedReads: c.LoopedReads,
			}
		}),
		Faces:  each(s.Faces, func(f FaceStatus) snapshot.FaceStatus { return snapshot.FaceStatus(f) }),
		Routes: each(s.Routes, func(r RouteStatus) snapshot.RouteStatus { return snapshot.RouteStatus(r) }),
	}
}

func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
