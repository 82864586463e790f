package metrics

import "github.com/chestore/chestore/daemon/internal/snapshot"

func peerMetrics() []metric {
	inGroup := func(collect func(*snapshot.PeerStatus, emitter)) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			if s.Peers != nil {
				collect(s.Peers, emit)
			}
		}
	}
	return []metric{
		{"group_requests_total", counter, []string{"result"},
			"Requests of this node's own users in a peer group: local_hit, peer_hit or miss. A sum over the group counts each once.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) {
				emit(float64(p.LocalHits), "local_hit")
				emit(float64(p.PeerHits), "peer_hit")
				emit(float64(p.Misses), "miss")
			})},
		{"group_members", gauge, nil, "Members of the peer group that are up, this node included.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) { emit(float64(p.Size)) })},
		{"group_owned_ratio", gauge, nil, "The share of all names that this node owns.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) { emit(p.Share) })},
		{"peer_served_total", counter, []string{"result"}, "Requests of other members: hit or miss.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) {
				emit(float64(p.ServedHits), "hit")
				emit(float64(p.ServedMisses), "miss")
			})},
		{"peer_bytes_total", counter, []string{"direction"}, "Bytes of Data received from other members (in) and sent to them (out).",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) {
				emit(float64(p.BytesFromPeers), "in")
				emit(float64(p.BytesToPeers), "out")
			})},
		{"peer_fallbacks_total", counter, nil, "Fetches that went upstream because their owner failed, refused or was too slow.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) { emit(float64(p.Fallbacks)) })},
		{"peer_up", gauge, []string{"peer"}, "Whether the member at an address answers probes and has the same peering mode.",
			inGroup(func(p *snapshot.PeerStatus, emit emitter) {
				for _, m := range p.Members {
					emit(boolValue(m.Up), m.Address.String())
				}
			})},
	}
}
