package strategy

import (
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

type deaf struct{}

func (deaf) Receive(time.Time, []face.Packet) {}
func (deaf) Changed(*face.Face, error)        {}

// asfRoutes is next hops of one prefix, the cheapest first, on a clock that the test moves.
type asfRoutes struct {
	Request
	faces []*face.Face
}

func newASFRoutes(t *testing.T, hops int) *asfRoutes {
	set := face.NewSet(deaf{}, face.DefaultLimits())
	t.Cleanup(set.Close)
	r := &asfRoutes{Request: Request{Now: time.Now(), Measurements: new(Measurements)}}
	for cost := range uint64(hops) {
		f := set.Pipe(set, "hop", false)
		r.faces = append(r.faces, f)
		r.NextHops = append(r.NextHops, NextHop{Route: &fib.Route{Prefix: ndn.MustParseName("/p"), Face: f, Cost: cost}})
	}
	return r
}

// run sends an Interest a second. Each next hop answers in its given time, or
// not at all if that is 0. It returns the one chosen last, and the number of probes.
func (r *asfRoutes) run(seconds int, delays ...time.Duration) (last, probes int) {
	for range seconds {
		r.Now, r.Probe = r.Now.Add(time.Second), nil
		chosen, _ := defaultASF.Choose(nil, &r.Request)
		last = slices.Index(r.faces, chosen[0])
		if r.Probe != nil {
			chosen = append(chosen, r.Probe)
			probes++
		}
		for _, f := range chosen {
			if delay := delays[slices.Index(r.faces, f)]; delay > 0 {
				r.Measurements.Answered(r.NextHops[0].Route.Prefix, f, delay)
			}
		}
	}
	return last, probes
}

func TestASFFindsTheFastestNextHopAndLeavesOneThatFails(t *testing.T) {
	const ms = time.Millisecond
	r := newASFRoutes(t, 3)
	if got, _ := r.run(1, 90*ms, 50*ms, 10*ms); got != 0 {
		t.Errorf("with nothing measured, hop %d was chosen", got)
	}
	if got, probes := r.run(110, 90*ms, 50*ms, 10*ms); got != 2 || probes != 2 {
		t.Errorf("after %d probes, hop %d was chosen", probes, got)
	}
	if got, _ := r.run(3, 90*ms, 50*ms, 0); got != 2 {
		t.Errorf("after two timeouts, hop %d was chosen", got)
	}
	if got, _ := r.run(1, 90*ms, 50*ms, 0); got != 1 {
		t.Errorf("after three timeouts, hop %d was chosen", got)
	}
	r.Now = r.Now.Add(time.Hour)
	if got, _ := r.run(1, 90*ms, 50*ms, 0); got != 0 {
		t.Errorf("when all was forgotten, hop %d was chosen", got)
	}
}

func TestMeasurementsAreBounded(t *testing.T) {
	r := newASFRoutes(t, 1)
	for n := range uint64(maxMeasurements + 100) {
		r.NextHops[0].Route.Prefix = ndn.Name{}.AppendNumber(ndn.Segment, n)
		r.run(1, time.Millisecond)
	}
	if held := r.Measurements.records.Len(); held != maxMeasurements {
		t.Errorf("%d measurements are held", held)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"asf/probing-interval~2000/max-timeouts~5", "asf/measurements-lifetime~1", "multicast/a~1", "best-route"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse(text)
		if err != nil {
			return
		}
		if a, ok := s.(*asf); s.Name() != text || ok && (a.probeInterval < time.Second || a.lifetime <= a.probeInterval || a.maxTimeouts < 1) {
			t.Fatalf("%q reads as %+v", text, s)
		}
	})
}
