package live

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
)

const (
	paths    = int(analysis.Relayed) + 1
	outcomes = int(analysis.Miss) + 1
)

// measured is traffic by path and outcome.
type measured [paths][outcomes]analysis.Hits

func (m *measured) count(r *analysis.Request) {
	h := &m[r.Path][r.Outcome]
	h.Requests++
	h.Bytes += float64(r.Size)
}

// countByClass counts each request in its class's tally, and returns how many
// had one.
func countByClass(classes []measured, requests []analysis.Request) (counted uint64) {
	for i := range requests {
		if r := &requests[i]; int(r.Class) < len(classes) {
			classes[r.Class].count(r)
			counted++
		}
	}
	return counted
}

func (m *measured) add(other *measured) {
	for path := range m {
		for outcome := range m[path] {
			add(&m[path][outcome], other[path][outcome], 1)
		}
	}
}

// upTo sums the outcomes up to last over some paths.
func (m *measured) upTo(last analysis.Outcome, over ...analysis.Path) (sum analysis.Hits) {
	for _, path := range over {
		for _, h := range m[path][:last+1] {
			add(&sum, h, 1)
		}
	}
	return sum
}

// lookedUp is the traffic of the node's store, and users that of its users.
func (m *measured) lookedUp() analysis.Hits {
	return m.upTo(analysis.Miss, analysis.Local, analysis.ForPeer)
}

func (m *measured) users() analysis.Hits {
	return m.upTo(analysis.Miss, analysis.Local, analysis.Relayed)
}

func add(sum *analysis.Hits, h analysis.Hits, times float64) {
	sum.Requests += h.Requests * times
	sum.Bytes += h.Bytes * times
}

// series is one of the predictions kept for every class. "Whole" is the hits
// in all tiers or at any member; "Memory" and "Local" are a part of those.
type series int

const (
	// Of the requests of the node's users.
	groupLocal series = iota
	groupWhole        // from this node's users' misses of the names that it owns
	groupAlike        // the same from its peers' misses here, which is right if all users are alike
	// Of the requests looked up in its store.
	cheWhole
	cheMemory
	reuseMemory
	lfuWhole
	opcWhole
	shadowFirst // the shadow of each policy, and then that of the one that ran

	shadowRunning = shadowFirst + series(shadow.Running)
	whatIfFirst   = shadowRunning + 1 // the reuse model at each point of the what-if curve

	reuseWhole  = whatIfFirst + whatIfActual
	seriesCount = whatIfFirst + whatIfPoints
)

// ofUsers reports whether s predicts the requests of the node's users.
func (s series) ofUsers() bool { return s < cheWhole }

func (s series) ofShadows() bool { return s.ofUsers() || s >= shadowFirst && s <= shadowRunning }

// tally is what happened, and was expected to, over some time.
type tally struct {
	measured  measured
	predicted [seriesCount]analysis.Hits
	// storeNoise is the variance that sampling adds to the models.
	storeNoise float64
	// reads of segmented objects, and those expected to meet looped replacement.
	reads, looped float64
	shadows       shadow.Tally
	// ownedDemand and foreignDemand are the users' misses in a cache like the group, by the owner of the name.
	ownedDemand, foreignDemand float64
}

func (t *tally) add(other *tally) {
	t.measured.add(&other.measured)
	for s := range t.predicted {
		add(&t.predicted[s], other.predicted[s], 1)
	}
	t.storeNoise += other.storeNoise
	t.ownedDemand += other.ownedDemand
	t.foreignDemand += other.foreignDemand
	t.reads += other.reads
	t.looped += other.looped
	t.shadows.Add(&other.shadows, 1)
}

// covered is the traffic that a series is a prediction for.
func (m *measured) covered(s series) analysis.Hits {
	if s.ofUsers() {
		return m.users()
	}
	return m.lookedUp()
}
