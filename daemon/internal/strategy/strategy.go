// Package strategy chooses the next hops of an Interest. Each strategy is one
// file, and one line in [all]. Strategies send nothing, and keep what they
// learn in [Measurements], so any goroutine may use them.
package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Strategy is asked whenever an Interest arrives that the store cannot answer,
// and again when something changes for it while it waits.
type Strategy interface {
	// Name is the one that NFD has for it, followed by any parameters, as [Parse] reads it.
	Name() string
	// Choose appends the faces to send the Interest to now. With none, the
	// Interest waits, unless there is a reason to return it.
	Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason)
	// ExpectsAnswers reports whether a next hop that stays silent has failed, and
	// whether an Interest that has looped is returned.
	ExpectsAnswers() bool
}

// all has the default first.
var all = []Strategy{bestRoute{}, multicast{}, defaultASF}

// Default is the strategy of the prefixes that have been given none.
func Default() Strategy { return all[0] }

// Names lists the strategies.
func Names() (names []string) {
	for _, s := range all {
		names = append(names, s.Name())
	}
	return names
}

// ErrUnknown is a name that no strategy has.
var ErrUnknown = errors.New("no such strategy")

// Parse reads a strategy's name and any parameters, as in "asf/max-timeouts~5".
func Parse(text string) (Strategy, error) {
	name, parameters, tuned := strings.Cut(text, "/")
	at := slices.Index(Names(), name)
	switch {
	case at < 0:
		return nil, fmt.Errorf("%w; there are %s", ErrUnknown, strings.Join(Names(), ", "))
	case !tuned:
		return all[at], nil
	case all[at] != defaultASF:
		return nil, errors.New(name + " takes no parameters")
	}
	return parseASF(parameters)
}

// Measures reports whether a strategy must be told of answers; see [Measurements].
func Measures(s Strategy) bool {
	_, is := s.(*asf)
	return is
}

// Request is one face's Interest.
type Request struct {
	// Name is without any implicit digest.
	Name ndn.Name
	// Passed is set if it has been sent on already, and may yet be answered.
	Passed bool
	// NextHops has the routes that it may take, those of longer prefixes first.
	// A face may have several.
	NextHops []NextHop

	Now          time.Time
	Measurements *Measurements
	// Probe may be set by a strategy that has chosen a face. It is another one,
	// which gets a copy of the Interest with a nonce of its own.
	Probe *face.Face
}

// competes reports whether a next hop counts for a strategy that asks only one.
// A face's route for a longer prefix hides those that it inherits.
func (r *Request) competes(hop *NextHop) bool {
	longest := r.NextHops[0].Route
	if len(hop.Route.Prefix) == len(longest.Prefix) {
		return true
	}
	return hop.Route.Competes(longest) && !slices.ContainsFunc(r.NextHops, func(other NextHop) bool {
		return other.Route.Face == hop.Route.Face && len(other.Route.Prefix) > len(hop.Route.Prefix)
	})
}

// refusal is why to return an Interest that no next hop can be asked for. It is
// 0 if one that is down may come back in time.
func (r *Request) refusal() ndn.NackReason {
	var mildest ndn.NackReason
	for i := range r.NextHops {
		switch hop := &r.NextHops[i]; {
		case !r.competes(hop):
		case hop.Standing == Down:
			return 0
		case mildest == 0 || hop.Refusal < mildest:
			mildest = hop.Refusal
		}
	}
	return cmp.Or(mildest, ndn.NackNoRoute)
}

// NextHop is a route, and how things stand with it for one Interest.
type NextHop struct {
	Route    *fib.Route
	Standing Standing
	// Asked is when, if it is Pending or Overdue, and Refusal why, if it is Refused.
	Asked   time.Time
	Refusal ndn.NackReason
	// Silent is set if it has lately answered nothing, and ProbeDue if it is time to try it again.
	Silent, ProbeDue bool
}

// usable reports whether a next hop has neither refused nor gone down.
func (h *NextHop) usable() bool { return h.Standing != Down && h.Standing != Refused }

// Standing is what has come of asking a next hop for a name.
type Standing uint8

// The standings.
const (
	Unasked Standing = iota
	Pending          // asked, and should answer in time
	Overdue          // asked, but that looks lost
	Refused          // returned this Interest, or one like it
	Down             // cannot be asked for now
)
