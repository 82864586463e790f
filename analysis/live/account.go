package live

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/internal/objects"
	"github.com/chestore/chestore/analysis/live/internal/learn"
)

// windowSlots is the number of whole slots in the window. With the slot that
// is filling, ratios cover the window and up to a sixteenth more.
const windowSlots = 16

// account is the record of one class.
type account struct {
	name string
	pool *pool // nil if the class bypasses the store
	// store is the class's part of its pool's stream.
	store *learn.Class
	// owned and foreign are its parts of the users' stream, by the owner of the name.
	owned, foreign *learn.Class
	occupancy      Tiers
	objects        objects.Forecast // as last added

	// shadowed is the requests that the shadows could have seen since the last posting,
	// and those that they would have seen but for being relayed.
	shadowed [paths]analysis.Hits

	open  tally // since the last posting
	slots [windowSlots + 1]tally
	total tally
	// shown is total.predicted kept from ever going down or outrunning the
	// requests, which an unbiased estimate from a sample may briefly do.
	shown [seriesCount]analysis.Hits
}

// expect adds to a prediction.
func (a *account) expect(s series, hits analysis.Hits) { add(&a.open.predicted[s], hits, 1) }

// expectJoined predicts a request that no store can hold, and that joined a
// pending one: every model takes that for a hit.
func (a *account) expectJoined(r *analysis.Request) {
	var one measured
	one.count(r)
	for s := range seriesCount {
		a.expect(s, one.covered(s))
	}
}

// expectObjects adds what the object models have said since the last time.
func (a *account) expectObjects(now objects.Forecast) {
	if a.pool != nil && a.pool.segmented {
		a.expect(opcWhole, now.OPC)
		add(&a.open.predicted[opcWhole], a.objects.OPC, -1)
	} else {
		// For objects of one chunk the cycle model is Che's, which is estimated
		// here from a larger sample.
		a.open.predicted[opcWhole] = a.open.predicted[cheWhole]
	}
	a.open.reads += now.Reads - a.objects.Reads
	a.open.looped += now.Looped - a.objects.Looped
	a.objects = now
}

// predictSkipped adds the requests that the models never saw, and predicts that they
// fare like those that came with them or, if those are few, just before.
func (a *account) predictSkipped(skipped *measured) {
	if *skipped == (measured{}) {
		return
	}
	like := a.open
	if like.measured.lookedUp().Requests < partRequests {
		window := a.window()
		like.add(&window)
	}
	a.open.measured.add(skipped)
	times := skipped.lookedUp().Requests / max(1, like.measured.lookedUp().Requests)
	a.open.shadows.Add(&like.shadows, times)
	a.open.reads += like.reads * times
	a.open.looped += like.looped * times
	for s := range seriesCount {
		ratio, traffic := ratioOf(like.predicted[s], like.measured.covered(s)), skipped.covered(s)
		a.expect(s, analysis.Hits{Requests: traffic.Requests * ratio.Requests, Bytes: traffic.Bytes * ratio.Bytes})
	}
}

// post moves the open tally to the total and to a slot of the window.
func (a *account) post(slot int) {
	a.slots[slot].add(&a.open)
	a.total.add(&a.open)
	for s := range seriesCount {
		shown, want, most := &a.shown[s], a.total.predicted[s], a.open.measured.covered(s)
		shown.Requests = clamp(want.Requests, shown.Requests, shown.Requests+most.Requests)
		shown.Bytes = clamp(want.Bytes, shown.Bytes, shown.Bytes+most.Bytes)
	}
	a.open = tally{}
}

func (a *account) window() (sum tally) {
	for i := range a.slots {
		sum.add(&a.slots[i])
	}
	return sum
}

func (a *account) cumulative() tally {
	t := a.total
	t.predicted = a.shown
	return t
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }
