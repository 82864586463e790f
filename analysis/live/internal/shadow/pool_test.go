package shadow

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/policy"
)

func TestSmallerSizesRunWhileFetchesAreSlowAndNotAfterAHiccup(t *testing.T) {
	for slowFor, runs := range map[int]bool{100: false, 30_000: true} {
		p, fetchTime, started := new(Pool), new(atomic.Int64), false
		p.Configure(Config{Budget: 100_000, Policy: "lru", MostItems: 200, FetchTime: fetchTime})
		fetchTime.Store(int64(5 * time.Millisecond))
		random := rand.New(rand.NewPCG(1, 1))
		for request := range 30_000 {
			if request == slowFor {
				fetchTime.Store(0)
			}
			key := random.Uint64()
			p.Add(Request{Item: policy.Item{Key: key, Object: key, Segment: policy.Loose, Size: 1000}, Now: time.Duration(request) * time.Millisecond / 2, Missed: true}, 1000, new(Tally))
			p.Flush()
			started = started || p.sizes[0].plain != nil
		}
		if !started || p.sizes[0].plain != nil != runs {
			t.Errorf("with %d slow requests, the smallest size started: %v, and still runs: %v", slowFor, started, !runs)
		}
	}
}

func TestHitsOnDormantPacketsMakeNoLead(t *testing.T) {
	const other = 1
	var results [Kinds + 1]result
	for kind := range results {
		results[kind] = miss
	}
	results[other] = hit
	for dormant, want := range map[bool]int{true: lru, false: other} {
		var c chooser
		var best int
		for range 100 {
			best = c.note(&results, dormant, 0, lru, 1000)
		}
		if best != want {
			t.Errorf("dormant: %v: chose kind %d", dormant, best)
		}
	}
}

func TestAPacketIsDormantUntilItIsAskedForAfterASwitch(t *testing.T) {
	c := &ofKind{Cache: policy.NewCache[note](policy.Kinds[lru], 10)}
	for i, step := range []struct {
		switches uint32
		dormant  bool
	}{{0, false}, {0, false}, {1, true}, {1, false}} {
		r := Request{Item: policy.Item{Key: 1, Size: 1}, switches: step.switches}
		c.request(&r)
		if r.dormant != step.dormant {
			t.Errorf("request %d found it dormant: %v", i, r.dormant)
		}
	}
}

func TestARepeatJoinsAShadowsFetchOnlyIfItCanComeFromAnotherFace(t *testing.T) {
	for joinable, want := range map[bool]result{true: hit, false: miss} {
		var underWay fetches
		keepsNothing, how := newPlain(0, 0), fetching{takes: time.Second, most: 10, joinable: joinable}
		for _, step := range []struct {
			at   time.Duration
			want result
		}{{0, miss}, {time.Millisecond, want}, {time.Minute, miss}} {
			if got, _ := underWay.request(keepsNothing, &Request{Item: policy.Item{Key: 1, Size: 1}, Now: step.at}, how); got != step.want {
				t.Errorf("joinable: %v: the request at %v had result %d, want %d", joinable, step.at, got, step.want)
			}
		}
	}
}
