package network

import (
	"math/rand/v2"
	"slices"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/scenario"
)

const (
	// windowsPerRound keeps a round well within a characteristic time, and the
	// windows full for most of it.
	windowsPerRound = 8
	maxInFlight     = 64
)

// turns keeps the machine out of the results of users who ask as fast as they
// can. The scheduler alone would give them unequal rates. It would also let
// their Interests queue at the upper levels, where each pending one acts as
// one more packet in the store.
type turns struct {
	// stride is how many requests each consumer makes in a round, or 0 for no rounds.
	stride uint64
	// atOnce is how many consumers ask at the same time.
	atOnce int
	order  *rand.Rand
}

func turnsFor(s *scenario.Scenario, settings load.Config, consumers int) turns {
	t := turns{atOnce: consumers, order: rand.New(rand.NewPCG(s.Workload.Seed, 0))}
	lossy := slices.ContainsFunc(s.Levels, func(l scenario.Level) bool { return l.Link.Loss+l.PeerLink.Loss > 0 })
	if consumers < 2 || settings.Rate+settings.Speed > 0 || lossy || len(s.Events) > 0 {
		return t // paced users are in step already, and one user's timeout is not to hold up the rest
	}
	t.stride = windowsPerRound * uint64(settings.Window)
	// Where links take time, pending Interests are part of the experiment.
	if !slices.ContainsFunc(s.Levels, func(l scenario.Level) bool { return l.Link != scenario.Link{} || l.PeerLink != scenario.Link{} }) {
		t.atOnce = max(maxInFlight/settings.Window, 2)
	}
	return t
}
