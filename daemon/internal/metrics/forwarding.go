package metrics

import (
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/ndn/face"
)

func forwardingMetrics() []metric {
	byDirection := func(each func(t face.Traffic, direction string, emit emitter)) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			each(s.Forwarding.In, "in", emit)
			each(s.Forwarding.Out, "out", emit)
		}
	}
	return []metric{
		{"info", gauge, []string{"version", "policy"}, "Always 1; the labels describe the daemon.",
			func(s *snapshot.Status, emit emitter) { emit(1, s.Version, string(s.Analysis.Policy)) }},
		{"dropped_total", counter, []string{"reason"}, "Packets and connections that were not acted on.",
			func(s *snapshot.Status, emit emitter) {
				for reason, n := range s.Dropped {
					emit(float64(n), reason)
				}
			}},
		{"packets_total", counter, []string{"direction", "type"}, "Interests, Data and Nacks received and sent on all faces.",
			byDirection(func(t face.Traffic, direction string, emit emitter) {
				emit(float64(t.Interests), direction, "interest")
				emit(float64(t.Data), direction, "data")
				emit(float64(t.Nacks), direction, "nack")
			})},
		{"packet_bytes_total", counter, []string{"direction"}, "Bytes of those packets, without link headers.",
			byDirection(func(t face.Traffic, direction string, emit emitter) { emit(float64(t.Bytes), direction) })},
		{"faces", gauge, []string{"transport"}, "Open faces.", collectFaces},
		{"upstream_up", gauge, []string{"upstream"}, "Whether a configured next hop is connected, and answers.", collectUpstreams},
		{"pit_entries", gauge, nil, "Entries in the PIT.",
			func(s *snapshot.Status, emit emitter) { emit(float64(s.PendingInterests)) }},
		{"pit_satisfied_total", counter, nil, "Pending Interests that got their Data.",
			func(s *snapshot.Status, emit emitter) { emit(float64(s.Forwarding.Satisfied)) }},
		{"pit_expired_total", counter, nil, "Pending Interests whose lifetime ran out.",
			func(s *snapshot.Status, emit emitter) { emit(float64(s.Forwarding.Expired)) }},
	}
}

func collectFaces(s *snapshot.Status, emit emitter) {
	for transport, n := range s.Forwarding.Faces {
		emit(float64(n), transport)
	}
}

func collectUpstreams(s *snapshot.Status, emit emitter) {
	for uri, up := range s.Forwarding.Upstreams {
		emit(boolValue(up), uri)
	}
}
