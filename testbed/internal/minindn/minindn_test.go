package minindn

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const ring = `# a ring, and a host behind a switch
[nodes]
a: _ radius=0.5 cache=200
b: _
c:
d: _
[switches]
s1: _
[links]
a:b delay=10ms bw=100
b:c delay=10ms
a:c delay=50ms jitter=1ms
c:s1 delay=1ms bw=10 loss=50
s1:d delay=2ms bw=20 loss=50
[faces]
a:b cost=5
`

func routes(text string) ([]Route, error) {
	t, err := Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return t.RoutesTo(0)
}

func TestRoutesTakeTheLeastDelayAndPassThroughSwitches(t *testing.T) {
	want := []Route{
		{3, 2, Quality{3 * time.Millisecond, 0.75, 10e6}},
		{2, 1, Quality{Delay: 10 * time.Millisecond}},
		{1, 0, Quality{Delay: 10 * time.Millisecond, BitsPerSecond: 100e6}},
		{0, -1, Quality{}},
	}
	if got, err := routes(ring); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestBadTopologiesSayWhereAndWhy(t *testing.T) {
	for text, want := range map[string]string{
		"[nodes]\na: _\n[links]\na:b":             `line 4: there is no node "b"`,
		"[nodes]\na: _\na: _":                     "line 3: there is already",
		"[nodes]\na:\nb:\n[links]\na:b delay=ten": "want a time",
		"[nodes]\na:\nb:\n[links]\na b":           "want a link",
		"[nodes]\na:\nb:":                         "no link leads from b to a",
		"[links]":                                 "no nodes",
	} {
		if _, err := routes(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: error %v, want one with %q", text, err, want)
		}
	}
}

func FuzzEveryRouteLeadsToALaterHost(f *testing.F) {
	f.Add(ring)
	f.Fuzz(func(t *testing.T, text string) {
		all, _ := routes(text)
		for i, route := range all {
			if route.Next >= 0 && !slices.ContainsFunc(all[i+1:], func(later Route) bool { return later.Node == route.Next }) {
				t.Fatalf("route %d of %v leads nowhere", i, all)
			}
		}
	})
}
