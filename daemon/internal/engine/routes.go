package engine

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Routes lists those that have not expired.
func (f *Forwarder) Routes(now time.Time) []fib.Route {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.fib.Routes(now)
}

// AddRoute fails if the table is full, or if the face has closed and so has had its routes removed.
func (f *Forwarder) AddRoute(now time.Time, r fib.Route) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return r.Face.Err() == nil && f.fib.Add(now, r)
}

// RemoveRoute does nothing if there is no such route.
func (f *Forwarder) RemoveRoute(prefix ndn.Name, to *face.Face, origin uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.fib.Remove(prefix, to, origin)
}

// ReplaceRoutes swaps all routes of an origin for others, and returns those that found no room.
func (f *Forwarder) ReplaceRoutes(origin uint64, routes []fib.Route) (refused []fib.Route) {
	b := f.begin(time.Now())
	b.lockAlone()
	f.fib.RemoveIf(func(r fib.Route) bool { return r.Origin == origin })
	for _, r := range routes {
		if !f.fib.Add(b.time, r) {
			refused = append(refused, r)
		}
	}
	b.reroute(nil)
	b.unlockAlone()
	b.end()
	return refused
}

// Reroute sends on the Interests under a prefix that have been waiting for a route.
func (f *Forwarder) Reroute(prefix ndn.Name) {
	b := f.begin(time.Now())
	b.lock()
	b.reroute(prefix)
	b.unlock()
	b.end()
}
