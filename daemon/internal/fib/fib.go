// Package fib is the routing table: the faces that lead to each name prefix,
// whether configured or registered. The caller does the locking.
package fib

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

// maxRoutes bounds the table.
const maxRoutes = 65536

// The origins that mean something here. Commands may give any other.
const (
	// OriginConfig marks the routes that a reload replaces. It is next to NFD's
	// "static" (255), which routes added with nfdc have and keep.
	OriginConfig = 254
	// OriginNextHop marks those of fib/add-nexthop. It is beyond the origins that NFD has.
	OriginNextHop = 1 << 16
)

// Route says that a face leads to a prefix. Those two and the origin identify it.
type Route struct {
	Prefix ndn.Name
	Face   *face.Face
	// Origin, Cost and Flags are as in NFD's management protocol.
	Origin, Cost, Flags uint64
	// Expiry is zero for a route that stays.
	Expiry time.Time
	// Bidder shares the names among routes of equal cost.
	Bidder peering.Bidder
}

func (r *Route) expired(now time.Time) bool { return !r.Expiry.IsZero() && now.After(r.Expiry) }

// Table is the routing table. The zero value is empty.
type Table struct {
	routes map[string][]Route
	// lengths has the distinct lengths of the prefixes in bytes, ascending.
	// Only those need trying for a name.
	lengths []int
	count   int
	// faces has those that may have routes, so that others close cheaply.
	faces map[*face.Face]bool
}

// Add makes or replaces a route, and reports whether there was room. It keeps
// a copy of the prefix.
func (t *Table) Add(now time.Time, r Route) bool {
	if t.routes == nil {
		t.routes, t.faces = map[string][]Route{}, map[*face.Face]bool{}
	}
	t.removeAt(string(r.Prefix), func(old Route) bool { return old.Face == r.Face && old.Origin == r.Origin })
	if t.count == maxRoutes && !t.RemoveIf(func(old Route) bool { return old.expired(now) }) {
		return false
	}
	r.Prefix = append(ndn.Name{}, r.Prefix...)
	t.routes[string(r.Prefix)] = append(t.routes[string(r.Prefix)], r)
	t.faces[r.Face] = true
	t.count++
	t.noteLength(len(r.Prefix))
	return true
}

func (t *Table) noteLength(n int) {
	if at, found := slices.BinarySearch(t.lengths, n); !found {
		t.lengths = slices.Insert(t.lengths, at, n)
	}
}

// Remove drops one route, if it exists. [OriginNextHop] stands for every origin
// but the configuration, since the next hop is to go whoever made it.
func (t *Table) Remove(prefix ndn.Name, f *face.Face, origin uint64) {
	t.removeAt(string(prefix), func(r Route) bool {
		return r.Face == f && (r.Origin == origin || origin == OriginNextHop && r.Origin != OriginConfig)
	})
}

// RemoveFace drops a face's routes, and reports whether it ever had any.
func (t *Table) RemoveFace(f *face.Face) bool {
	if !t.faces[f] {
		return false
	}
	delete(t.faces, f)
	t.RemoveIf(func(r Route) bool { return r.Face == f })
	return true
}

// RemoveIf drops the routes that match, and reports whether there were any.
func (t *Table) RemoveIf(match func(Route) bool) bool {
	before := t.count
	t.lengths = t.lengths[:0]
	for prefix := range t.routes {
		if t.removeAt(prefix, match) {
			t.noteLength(len(prefix))
		}
	}
	return t.count < before
}

// removeAt drops one prefix's routes that match, and reports whether any are left.
func (t *Table) removeAt(prefix string, match func(Route) bool) bool {
	routes := t.routes[prefix]
	kept := slices.DeleteFunc(routes, match)
	t.count -= len(routes) - len(kept)
	if len(kept) == 0 {
		delete(t.routes, prefix)
		return false
	}
	t.routes[prefix] = kept
	return true
}

// Routes lists the routes that have not expired, in the order of their prefixes.
func (t *Table) Routes(now time.Time) []Route {
	routes := slices.DeleteFunc(slices.Concat(slices.Collect(maps.Values(t.routes))...), func(r Route) bool { return r.expired(now) })
	slices.SortStableFunc(routes, func(a, b Route) int { return bytes.Compare(a.Prefix, b.Prefix) })
	return routes
}

// Match yields the routes that apply to a name, those of longer prefixes first.
// A route applies under a longer prefix only if it has ChildInherit, and that
// prefix has no route with Capture.
func (t *Table) Match(now time.Time, name ndn.Name) iter.Seq[*Route] {
	return func(yield func(*Route) bool) {
		var inherited, captured bool
		for i := len(t.lengths) - 1; i >= 0 && !captured; i-- {
			if t.lengths[i] > len(name) {
				continue
			}
			routes, live := t.routes[string(name[:t.lengths[i]])], false
			for j := range routes {
				r := &routes[j]
				if r.expired(now) {
					continue
				}
				live, captured = true, captured || r.Flags&mgmt.Capture != 0
				if (!inherited || r.Flags&mgmt.ChildInherit != 0) && !yield(r) {
					return
				}
			}
			inherited = inherited || live
		}
	}
}

// Competes reports whether a route that [Table.Match] yields is ranked with the
// longest match when just one is to be used. As in NFD, an inherited route is.
// A configured route is the exception both ways: a prefix that the configuration
// sends somewhere goes only there, and the default upstream gets no name that
// has a route of its own.
func (r *Route) Competes(longest *Route) bool {
	return len(r.Prefix) == len(longest.Prefix) || r.Origin != OriginConfig && longest.Origin != OriginConfig
}
