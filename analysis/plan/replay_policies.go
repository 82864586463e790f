package plan

import (
	"container/heap"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

// PolicyRatios is what one policy hits of a trace.
type PolicyRatios struct {
	// Policy is one of the daemon's, or "belady", which knows the future.
	Policy string `json:"policy"`
	Ratios
}

// mostKept bounds the requests that are kept for the policies. Of a longer
// trace, those for a sample of the names are. A chart plays them many times, and takes fewer.
const mostKept, mostCharted = 3 << 18, 1 << 19

const belady = "belady"

// recording is a trace that can be played many times.
type recording struct {
	sample policy.Sample
	kept   []keptRequest
	all    analysis.Hits
}

type keptRequest struct {
	key          uint64
	size, charge uint16
}

func newRecording() *recording { return &recording{sample: policy.Everything()} }

func (r *recording) add(batch []analysis.Request) {
	for _, request := range batch {
		r.all.Requests++
		r.all.Bytes += float64(request.Size)
		if r.sample.Has(request.Key, policy.Loose) {
			r.kept = append(r.kept, keptRequest{request.Key, request.Size, request.Charge})
		}
	}
	r.thin(mostKept)
}

// thinned returns a copy of at most so many requests.
func (r recording) thinned(most int) *recording {
	r.kept = slices.Clone(r.kept)
	r.thin(most)
	return &r
}

func (r *recording) thin(most int) {
	for len(r.kept) > most {
		r.sample = r.sample.Thinner()
		r.kept = slices.DeleteFunc(r.kept, func(k keptRequest) bool { return !r.sample.Has(k.key, policy.Loose) })
	}
}

// ratios plays the recording to a cache, which is told each request's place.
func (r *recording) ratios(hits func(at int, k keptRequest) bool) Ratios {
	var missed analysis.Hits
	for at, k := range r.kept {
		if k.charge == 0 || !hits(at, k) {
			missed.Requests++
			missed.Bytes += float64(k.size)
		}
	}
	share := r.sample.Share()
	return Ratios{max(1-missed.Requests/share/r.all.Requests, 0), max(1-missed.Bytes/share/r.all.Bytes, 0)}
}

// policies gives each the same room for objects, whatever its own index would take.
func (r *recording) policies(budget int64) []PolicyRatios {
	var all []PolicyRatios
	for _, kind := range policy.Kinds {
		cache := policy.NewCache[struct{}](kind, budget)
		cache.Narrow(r.sample)
		all = append(all, PolicyRatios{kind.Name, r.ratios(func(_ int, k keptRequest) bool {
			return cache.Request(&policy.Item{Key: k.key, Object: k.key, Segment: policy.Loose, Size: int64(k.charge)})
		})})
	}
	return append(all, PolicyRatios{belady, r.belady(int64(r.sample.Share() * float64(budget)))})
}

// belady evicts what is needed latest, which no policy can beat if objects are of one size.
func (r *recording) belady(budget int64) Ratios {
	next, latest := make([]int32, len(r.kept)), map[uint64]int32{}
	for at := len(r.kept) - 1; at >= 0; at-- {
		next[at], latest[r.kept[at].key] = latest[r.kept[at].key], int32(at)
	}
	// A held object is known by the place of its next request, and has its size there.
	held, order, used := make([]uint16, len(r.kept)), new(latestFirst), int64(0)
	return r.ratios(func(at int, k keptRequest) bool {
		used -= int64(held[at])
		if next[at] > 0 {
			held[next[at]], used = k.charge, used+int64(k.charge)
			heap.Push(order, next[at])
		}
		for used > budget {
			evicted := heap.Pop(order).(int32)
			held[evicted], used = 0, used-int64(held[evicted])
		}
		return held[at] > 0
	})
}

// latestFirst is a heap of places.
type latestFirst []int32

func (h latestFirst) Len() int           { return len(h) }
func (h latestFirst) Less(i, j int) bool { return h[i] > h[j] }
func (h latestFirst) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *latestFirst) Push(place any)    { *h = append(*h, place.(int32)) }

func (h *latestFirst) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
