// Package readvertise tells a routing daemon of the prefixes that applications
// have registered, and withdraws them when they go. NLSR and ndnd dv both take
// such commands under /localhost/nlsr.
//
// It compares the routing table with what the daemon has been told, so a lost
// command, or a daemon that starts late or again, needs no handling of its own.
package readvertise

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

const (
	// settle lets a burst of changes share one look at the table.
	settle = 100 * time.Millisecond
	// After a failure, the wait doubles between these bounds.
	firstRetry, lastRetry = time.Second, time.Minute
)

var (
	daemonPrefix = ndn.MustParseName("/localhost/nlsr")
	localhost    = ndn.MustParseName("/localhost")
	localhop     = ndn.MustParseName("/localhop")
)

// Readvertiser is safe for concurrent use. It does nothing until it has origins, and runs.
type Readvertiser struct {
	faces  *face.Set
	routes func(now time.Time) []fib.Route
	log    *slog.Logger
	wake   chan struct{}

	mu      sync.Mutex
	origins []uint64
	// watched has the faces whose closing would change something. It is nil
	// while the table is being read, when that of any face might.
	watched map[*face.Face]bool

	// Run owns the rest.
	client *client.Client
	pipe   *face.Face
	daemon *face.Face        // the one that has been told
	told   map[string]uint64 // the cost of each prefix
}

// New returns a readvertiser for the forwarder that has these faces and routes.
func New(faces *face.Set, routes func(time.Time) []fib.Route, log *slog.Logger) *Readvertiser {
	return &Readvertiser{faces: faces, routes: routes, log: log, wake: make(chan struct{}, 1), told: map[string]uint64{}}
}

// SetOrigins chooses the routes to readvertise. With none, all are withdrawn.
func (r *Readvertiser) SetOrigins(origins []uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Equal(origins, r.origins) {
		r.origins = origins
		r.nudge()
	}
}

// RouteChanged must be told of each route that a command has added or removed.
func (r *Readvertiser) RouteChanged(prefix ndn.Name, origin uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.origins) > 0 && (slices.Contains(r.origins, origin) || origin == fib.OriginNextHop || prefix.Equal(daemonPrefix)) {
		r.nudge()
	}
}

// FaceClosed must be told of each face once its routes have gone.
func (r *Readvertiser) FaceClosed(f *face.Face) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.origins) > 0 && (r.watched == nil || r.watched[f]) {
		r.nudge()
	}
}

func (r *Readvertiser) nudge() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// Run sends the commands, until ctx ends.
func (r *Readvertiser) Run(ctx context.Context) {
	r.client = client.New(nil, nil)
	defer r.client.Close()
	var due <-chan time.Time
	for retry := firstRetry; ; {
		select {
		case <-ctx.Done():
			return
		case <-due:
		case <-r.wake:
			time.Sleep(settle)
		}
		want := r.survey(time.Now())
		switch err := r.tell(ctx, want); {
		case err != nil && ctx.Err() == nil:
			r.log.Warn("cannot readvertise; trying again", "reason", err)
			due, retry = time.After(retry), min(2*retry, lastRetry)
		case want.until.IsZero():
			due, retry = nil, firstRetry
		default:
			due, retry = time.After(time.Until(want.until)+settle), firstRetry
		}
	}
}

// advertisement is what a routing daemon should know.
type advertisement struct {
	daemon *face.Face // nil if none runs
	costs  map[string]uint64
	// until is when one of its routes expires, or zero.
	until time.Time
}

// survey leaves out the daemon's own prefixes, and those that may not leave this link.
func (r *Readvertiser) survey(now time.Time) advertisement {
	r.mu.Lock()
	origins := r.origins
	r.watched = nil
	r.mu.Unlock()

	routes, a := r.routes(now), advertisement{costs: map[string]uint64{}}
	for _, route := range routes {
		if route.Prefix.Equal(daemonPrefix) && route.Face.Local() {
			a.daemon = route.Face
		}
	}
	watched := map[*face.Face]bool{a.daemon: true}
	for _, route := range routes {
		if !slices.Contains(origins, route.Origin) || route.Face == a.daemon ||
			len(route.Prefix) == 0 || route.Prefix.HasPrefix(localhost) || route.Prefix.HasPrefix(localhop) {
			continue
		}
		watched[route.Face] = true
		if cost, known := a.costs[string(route.Prefix)]; !known || route.Cost < cost {
			a.costs[string(route.Prefix)] = route.Cost
		}
		if !route.Expiry.IsZero() && (a.until.IsZero() || route.Expiry.Before(a.until)) {
			a.until = route.Expiry
		}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	r.watched = watched
	return a
}

// tell sends the commands that are due. One that is refused holds up no other.
func (r *Readvertiser) tell(ctx context.Context, a advertisement) (failure error) {
	if a.daemon != r.daemon {
		r.daemon = a.daemon
		clear(r.told)
	}
	if a.daemon == nil {
		return nil
	}
	prefixes := maps.Clone(a.costs)
	maps.Copy(prefixes, r.told)
	for prefix := range prefixes {
		err := r.update(ctx, prefix, a.costs)
		if errors.Is(err, client.ErrTimeout) || ctx.Err() != nil {
			return err
		}
		failure = cmp.Or(failure, err)
	}
	return failure
}

// update registers or withdraws one prefix, unless the daemon has it right.
func (r *Readvertiser) update(ctx context.Context, prefix string, costs map[string]uint64) error {
	cost, wanted := costs[prefix]
	switch toldCost, told := r.told[prefix]; {
	case !wanted:
		err := r.command(ctx, "unregister", mgmt.Parameters{Name: ndn.Name(prefix)})
		if err == nil {
			delete(r.told, prefix)
		}
		return err
	case !told || toldCost != cost:
		r.told[prefix] = unsure
		// NLSR takes the default flags for a request to save the prefix in its configuration.
		err := r.command(ctx, "register", mgmt.Parameters{Name: ndn.Name(prefix), Cost: &cost, Flags: new(uint64)})
		if err == nil {
			r.told[prefix] = cost
		}
		return err
	}
	return nil
}

// unsure is the cost of a prefix whose command may or may not have been carried out.
const unsure = math.MaxUint64

func (r *Readvertiser) command(ctx context.Context, verb string, p mgmt.Parameters) (err error) {
	if r.pipe == nil {
		r.pipe, err = r.client.Pipe(ctx, r.faces)
		if err != nil {
			return err
		}
	}
	name := daemonPrefix.Append(ndn.Generic, []byte("rib")).Append(ndn.Generic, []byte(verb)).Append(ndn.Generic, p.Append(nil))
	if _, err := r.client.Command(ctx, r.pipe, name); err != nil {
		return fmt.Errorf("%s %s: %w", verb, p.Name, err)
	}
	r.log.Info("told the routing daemon", "command", verb, "prefix", p.Name)
	return nil
}
