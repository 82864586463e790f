package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// asf is NFD's adaptive smoothed-RTT forwarding. It asks the next hop that has
// answered fastest for a route's prefix, and probes another now and then.
type asf struct {
	parameters    string // as they were given
	probeInterval time.Duration
	// maxTimeouts in a row mark a next hop as failing.
	maxTimeouts int
	// lifetime is how long a measurement outlasts its last use.
	lifetime time.Duration
}

var defaultASF = &asf{probeInterval: time.Minute, maxTimeouts: 3, lifetime: 5 * time.Minute}

// firstProbe is the longest that a new prefix waits for one.
const firstProbe = 5 * time.Second

func parseASF(parameters string) (Strategy, error) {
	s := *defaultASF
	s.parameters = "/" + parameters
	for parameter := range strings.SplitSeq(parameters, "/") {
		key, value, _ := strings.Cut(parameter, "~")
		n, err := strconv.ParseUint(value, 10, 31)
		switch {
		case err != nil:
			return nil, fmt.Errorf("the parameter %.100q of asf must be KEY~NUMBER, as in probing-interval~30000", parameter)
		case key == "probing-interval":
			s.probeInterval = time.Duration(n) * time.Millisecond
		case key == "measurements-lifetime":
			s.lifetime = time.Duration(n) * time.Millisecond
		case key == "max-timeouts":
			s.maxTimeouts = max(int(n), 1)
		default:
			return nil, fmt.Errorf("asf has no parameter %.100q: it takes probing-interval, max-timeouts and measurements-lifetime", key)
		}
	}
	if s.probeInterval < time.Second || s.lifetime <= s.probeInterval {
		return nil, errors.New("the probing-interval of asf must be at least 1000 ms, and less than its measurements-lifetime")
	}
	return &s, nil
}

func (s *asf) Name() string { return "asf" + s.parameters }

func (*asf) ExpectsAnswers() bool { return true }

// grade is the first thing that next hops are ranked by.
type grade uint8

const (
	working grade = iota
	unmeasured
	failing
)

// candidate is a next hop that can be asked.
type candidate struct {
	*NextHop
	measured *measurement
	grade    grade
}

func (s *asf) Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason) {
	if r.Passed {
		return faces, 0
	}
	m := r.Measurements
	m.mu.Lock()
	defer m.mu.Unlock()
	var room [8]candidate
	ranked := s.rank(room[:0], r)
	if len(ranked) == 0 {
		return faces, r.refusal()
	}
	if slices.ContainsFunc(ranked, func(c candidate) bool { return c.Standing == Pending }) {
		return faces, 0
	}
	ranked[0].measured.asked(r.Now)
	others := slices.DeleteFunc(ranked[1:], func(c candidate) bool { return c.Standing != Unasked })
	if len(others) > 0 && s.probeDue(r) {
		probed := pickProbe(others)
		probed.measured.asked(r.Now)
		r.Probe = probed.Route.Face
	}
	return append(faces, ranked[0].Route.Face), 0
}

// rank lists each face that can be asked once, the best first. Those that have
// had this very Interest go last, so that retransmissions try each in turn.
func (s *asf) rank(ranked []candidate, r *Request) []candidate {
	for i := range r.NextHops {
		hop := &r.NextHops[i]
		if !hop.usable() || !r.competes(hop) || slices.ContainsFunc(ranked, func(c candidate) bool { return c.Route.Face == hop.Route.Face }) {
			continue
		}
		c := candidate{NextHop: hop, measured: r.Measurements.use(r.Now, r.NextHops[0].Route.Prefix, hop.Route.Face.ID(), s.lifetime)}
		switch {
		case c.measured.refused || c.measured.timeouts >= s.maxTimeouts:
			c.grade = failing
		case !c.measured.roundTrip.Known():
			c.grade = unmeasured
		}
		ranked = append(ranked, c)
	}
	slices.SortFunc(ranked, func(a, b candidate) int {
		return cmp.Or(a.Asked.Compare(b.Asked), cmp.Compare(a.grade, b.grade), cmp.Compare(a.delay(), b.delay()),
			cmp.Compare(a.Route.Cost, b.Route.Cost), cmp.Compare(a.Route.Face.ID(), b.Route.Face.ID()))
	})
	return ranked
}

// delay is 0 unless the next hop works, which leaves the others to their costs.
func (c candidate) delay() time.Duration {
	if c.grade != working {
		return 0
	}
	return c.measured.roundTrip.Mean()
}

func (s *asf) probeDue(r *Request) bool {
	prefix := r.Measurements.use(r.Now, r.NextHops[0].Route.Prefix, wholePrefix, s.lifetime)
	if prefix.nextProbe.IsZero() {
		prefix.nextProbe = r.Now.Add(rand.N(min(firstProbe, s.probeInterval)))
	}
	due := !r.Now.Before(prefix.nextProbe)
	if due {
		prefix.nextProbe = r.Now.Add(s.probeInterval)
	}
	return due
}

// pickProbe takes an unmeasured next hop if there is one. Otherwise the last of
// n in rank has one chance, and the first has n.
func pickProbe(ranked []candidate) candidate {
	if at := slices.IndexFunc(ranked, func(c candidate) bool { return c.grade == unmeasured }); at >= 0 {
		return ranked[at]
	}
	n := len(ranked)
	return ranked[min(rand.N(n+1), rand.N(n))]
}
