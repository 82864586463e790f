// Package strategy chooses the next hops of an Interest. Each strategy is one
// file, and one line in [all]. Strategies keep no state and send nothing, so
// any goroutine may use them.
package strategy

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Strategy is asked whenever an Interest arrives that the store cannot answer,
// and again when something changes for it while it waits.
type Strategy interface {
	// Name is the one that NFD has for it.
	Name() string
	// Choose appends the faces to send the Interest to now. With none, the
	// Interest waits, unless there is a reason to return it.
	Choose(faces []*face.Face, r *Request) ([]*face.Face, ndn.NackReason)
	// ExpectsAnswers reports whether a next hop that stays silent has failed, and
	// whether an Interest that has looped is returned.
	ExpectsAnswers() bool
}

// all has the default first.
var all = []Strategy{bestRoute{}, multicast{}}

// Default is the strategy of the prefixes that have been given none.
func Default() Strategy { return all[0] }

// Names lists the strategies.
func Names() (names []string) {
	for _, s := range all {
		names = append(names, s.Name())
	}
	return names
}

// Named is the strategy of that name, or nil.
func Named(name string) Strategy {
	for _, s := range all {
		if s.Name() == name {
			return s
		}
	}
	return nil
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
