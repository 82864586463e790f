package policies

import (
	"container/list"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis/trace"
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
	path, isTrace := strings.CutPrefix(c.load, "--trace ")
	if !isTrace {
		return 0
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	records, err := trace.NewReader(file, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	cache := sieve{room: c.packets, visited: map[string]bool{}}
	for requests, hits := 0.0, 0.0; ; requests++ {
		record, err := records.Next()
		if errors.Is(err, io.EOF) {
			return hits / requests
		} else if err != nil {
			t.Fatal(err)
		}
		if cache.request(string(record.Name)) {
			hits++
		}
	}
}
