package policies

import (
	"container/list"
	"testing"
)

// sieve is SIEVE (Zhang, Yang, Yue, Vigfusson and Rashmi), which no daemon runs. A hand
// goes from the oldest item to the newest, and evicts the first that has not been hit since it last passed.
type sieve struct {
	room    int
	order   list.List // of names, the oldest in front
	visited map[string]bool
	hand    *list.Element
}

func (s *sieve) request(name string) (hit bool) {
	_, hit = s.visited[name]
	for !hit && len(s.visited) == s.room {
		at := s.hand
		if at == nil {
			at = s.order.Front()
		}
		s.hand = at.Next()
		if held := at.Value.(string); s.visited[held] {
			s.visited[held] = false
		} else {
			s.order.Remove(at)
			delete(s.visited, held)
		}
	}
	if !hit {
		s.order.PushBack(name)
	}
	s.visited[name] = hit
	return hit
}

// bySieve is what SIEVE hits of a case that is a trace, with no overhead, and 0 for any other.
func (c shadowCase) bySieve(t *testing.T) float64 {
	names := c.names(t)
	cache, hits := sieve{room: c.packets, visited: map[string]bool{}}, 0.0
	for _, name := range names {
		if cache.request(name) {
			hits++
		}
	}
	return hits / float64(max(len(names), 1))
}
