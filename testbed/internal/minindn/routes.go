package minindn

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Route is a host's way towards the producer.
type Route struct {
	Node int
	// Next is the next host, or -1 at the producer. Quality is that of the way there.
	Next int
	Quality
}

// RoutesTo returns the route of each host, with every host before its next one.
func (t *Topology) RoutesTo(producer int) ([]Route, error) {
	type candidate struct {
		Route
		distance time.Duration
	}
	var routes []Route
	reached := make([]bool, len(t.Nodes))
	for open := []candidate{{Route: Route{Node: producer, Next: -1}}}; len(open) > 0; {
		nearest := slices.MinFunc(open, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
		reached[nearest.Node] = true
		open = slices.DeleteFunc(open, func(c candidate) bool { return c.Node == nearest.Node })
		onward := nearest.Route
		if !t.Nodes[nearest.Node].Switch {
			routes, onward = append(routes, nearest.Route), Route{Next: nearest.Node}
		}
		for _, link := range t.Links {
			other := link.A + link.B - nearest.Node
			if (link.A == nearest.Node || link.B == nearest.Node) && !reached[other] {
				// The nanosecond prefers fewer hops among equal delays.
				open = append(open, candidate{Route{other, onward.Next, onward.then(link.Quality)}, nearest.distance + link.Delay + time.Nanosecond})
			}
		}
	}
	for i, node := range t.Nodes {
		if !reached[i] && !node.Switch {
			return nil, fmt.Errorf("no link leads from %s to %s", node.Name, t.Nodes[producer].Name)
		}
	}
	slices.Reverse(routes)
	return routes, nil
}

// then is the quality of two links in a row.
func (q Quality) then(next Quality) Quality {
	slower := min(cmp.Or(q.BitsPerSecond, next.BitsPerSecond), cmp.Or(next.BitsPerSecond, q.BitsPerSecond))
	return Quality{q.Delay + next.Delay, q.Loss + next.Loss - q.Loss*next.Loss, slower}
}
