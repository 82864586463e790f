package prefixes

import (
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestTheLongestWholePrefixWins(t *testing.T) {
	var m Map[string]
	for _, prefix := range []string{"/", "/a", "/a/b/c", "/ab", "/a/..."} {
		m.Set(ndn.MustParseName(prefix), prefix)
	}
	for name, want := range map[string]string{
		"/": "/", "/b": "/", "/a": "/a", "/a/b": "/a", "/a/b/c": "/a/b/c", "/a/b/c/d": "/a/b/c", "/abc": "/", "/ab/c": "/ab", "/a/.../x": "/a/...",
	} {
		if got := m.Longest(ndn.MustParseName(name)); got != want {
			t.Errorf("%s has the prefix %s, want %s", name, got, want)
		}
	}
}
