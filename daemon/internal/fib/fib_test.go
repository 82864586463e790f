package fib

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// Components of unequal length put a prefix's end inside another name's component.
var names = rapid.Custom(func(t *rapid.T) (name ndn.Name) {
	for _, c := range rapid.SliceOfN(rapid.SampledFrom([]string{"a", "aaaa"}), 0, 3).Draw(t, "components") {
		name = name.Append(ndn.Generic, []byte(c))
	}
	return name
})

// applies is NFD's rule of inheritance, for one route among those that are live.
func applies(r Route, name ndn.Name, live []Route) bool {
	return name.HasPrefix(r.Prefix) && !slices.ContainsFunc(live, func(longer Route) bool {
		return name.HasPrefix(longer.Prefix) && len(longer.Prefix) > len(r.Prefix) &&
			(r.Flags&mgmt.ChildInherit == 0 || longer.Flags&mgmt.Capture != 0)
	})
}

func TestTheTableMatchesAsAListOfRoutesWould(t *testing.T) {
	faces := rapid.SampledFrom([]*face.Face{{}, {}, {}})
	rapid.Check(t, func(t *rapid.T) {
		var table Table
		var list []Route
		now, added := time.Now(), uint64(0)
		draw := func(t *rapid.T) Route {
			r := Route{Prefix: names.Draw(t, "prefix"), Face: faces.Draw(t, "face"), Origin: rapid.Uint64Max(1).Draw(t, "origin")}
			list = slices.DeleteFunc(list, func(old Route) bool {
				return old.Prefix.Equal(r.Prefix) && old.Face == r.Face && old.Origin == r.Origin
			})
			return r
		}
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				r := draw(t)
				added++
				r.Cost, r.Flags = added, rapid.Uint64Max(mgmt.ChildInherit|mgmt.Capture).Draw(t, "flags")
				if rapid.Bool().Draw(t, "expires") {
					r.Expiry = now.Add(time.Second)
				}
				table.Add(now, r)
				list = append(list, r)
			},
			"remove": func(t *rapid.T) {
				r := draw(t)
				table.Remove(r.Prefix, r.Face, r.Origin)
			},
			"close": func(t *rapid.T) {
				f := faces.Draw(t, "face")
				table.RemoveFace(f)
				list = slices.DeleteFunc(list, func(r Route) bool { return r.Face == f })
			},
			"wait": func(*rapid.T) {
				now = now.Add(600 * time.Millisecond)
				list = slices.DeleteFunc(list, func(r Route) bool { return !r.Expiry.IsZero() && r.Expiry.Before(now) })
			},
			"": func(t *rapid.T) {
				name := names.Draw(t, "name")
				want := slices.DeleteFunc(slices.Clone(list), func(r Route) bool { return !applies(r, name, list) })
				slices.SortStableFunc(want, func(a, b Route) int { return len(b.Prefix) - len(a.Prefix) })
				got := slices.Collect(table.Match(now, name))
				if !slices.EqualFunc(got, want, func(a *Route, b Route) bool { return a.Cost == b.Cost }) || len(table.Routes(now)) != len(list) {
					t.Fatalf("%s matches %d routes of %d, want %d of %d", name, len(got), len(table.Routes(now)), len(want), len(list))
				}
			},
		})
	})
}

func TestAFullTableTakesOnlyReplacementsUntilARouteExpires(t *testing.T) {
	var table Table
	now, f := time.Now(), new(face.Face)
	route := func(n int) Route { return Route{Prefix: ndn.MustParseName(fmt.Sprint("/", n)), Face: f} }
	for n := range maxRoutes {
		table.Add(now, route(n))
	}
	brief := route(0)
	brief.Expiry = now.Add(time.Second)
	if !table.Add(now, brief) || table.Add(now, route(-1)) || !table.Add(now.Add(time.Minute), route(-1)) {
		t.Error("want the replacement taken, and the new route only after the expiry")
	}
}
