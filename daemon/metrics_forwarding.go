package daemon

import (
	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/ndn/face"
)

func (d *Daemon) forwardingMetrics() []metric {
	counters := &d.forwarder.Counters
	byDirection := func(each func(t face.Traffic, direction string, emit emitter)) func(*Status, emitter) {
		return func(_ *Status, emit emitter) {
			in, out := d.faces.Traffic()
			each(in, "in", emit)
			each(out, "out", emit)
		}
	}
	return []metric{
		{"info", gauge, []string{"version", "policy"}, "Always 1; the labels describe the daemon.",
			func(s *Status, emit emitter) { emit(1, s.Version, string(s.Analysis.Policy)) }},
		{"dropped_total", counter, []string{"reason"}, "Packets and connections that were not acted on.",
			func(s *Status, emit emitter) {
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
		{"faces", gauge, []string{"transport"}, "Open faces.", d.collectFaces},
		{"upstream_up", gauge, []string{"upstream"}, "Whether a configured next hop is connected, and answers.", d.collectUpstreams},
		{"pit_entries", gauge, nil, "Entries in the PIT.",
			func(s *Status, emit emitter) { emit(float64(s.PendingInterests)) }},
		{"pit_satisfied_total", counter, nil, "Pending Interests that got their Data.",
			func(_ *Status, emit emitter) { emit(float64(counters.Satisfied.Load())) }},
		{"pit_expired_total", counter, nil, "Pending Interests whose lifetime ran out.",
			func(_ *Status, emit emitter) { emit(float64(counters.Expired.Load())) }},
	}
}

func (d *Daemon) collectFaces(_ *Status, emit emitter) {
	counts := map[string]int{"tcp": 0, "udp": 0, "unix": 0, "ws": 0}
	for _, f := range d.faces.Faces() {
		counts[f.Remote().Transport()]++
	}
	for transport, n := range counts {
		emit(float64(n), transport)
	}
}

func (d *Daemon) collectUpstreams(_ *Status, emit emitter) {
	for link, f := range *d.upstreams.Load() {
		var answers bool
		d.forwarder.Update(func(t *forward.Tables) { answers = t.Answers(f) })
		emit(boolValue(f.Up() && answers), link.URI.String())
	}
}
