package gossip

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// The wait between rounds of joins doubles between these bounds.
	firstRejoin = 50 * time.Millisecond
	lastRejoin  = 2 * time.Second
	// maxJoins is the most addresses that one round tries.
	maxJoins = 8
)

// SetSeeds replaces the seeds, each of which is HOST[:PORT], and tries them at once.
func (a *Agent) SetSeeds(seeds []string) {
	a.seeds.Store(&seeds)
	select {
	case a.rejoin <- struct{}{}:
	default:
	}
}

// Seeds is the addresses that the agent keeps joining.
func (a *Agent) Seeds() []string { return *a.seeds.Load() }

// keepJoining never stops, because memberlist does not look for those it has
// given up on: the sides of a partition would stay apart.
func (a *Agent) keepJoining(ctx context.Context) {
	warned := false
	for delay := firstRejoin; ; delay = min(2*delay, lastRejoin) {
		err := a.joinMissing(ctx)
		alone := err != nil && a.list.NumMembers() == 1 && ctx.Err() == nil
		if alone && !warned {
			a.log.Warn("no member to join; retrying. All need the same gossip key", "join", a.Seeds(), "reason", strings.Join(strings.Fields(err.Error()), " "))
		}
		warned = alone
		select {
		case <-ctx.Done():
			return
		case <-a.rejoin:
		case <-time.After(delay):
		}
	}
}

// joinMissing joins those that should be members and are not. Names are looked
// up each time, since they may stand for a set of hosts that changes.
func (a *Agent) joinMissing(ctx context.Context) error {
	present, missing := a.roster.census()
	var lookups error
	for _, seed := range a.Seeds() {
		addresses, err := resolve(ctx, seed)
		missing, lookups = append(missing, addresses...), errors.Join(lookups, err)
	}
	slices.SortFunc(missing, netip.AddrPort.Compare)
	missing = slices.DeleteFunc(slices.Compact(missing), func(at netip.AddrPort) bool {
		return at == a.address || slices.Contains(present, at)
	})
	rand.Shuffle(len(missing), func(i, j int) { missing[i], missing[j] = missing[j], missing[i] })

	joins := make([]error, min(len(missing), maxJoins))
	var joining sync.WaitGroup
	for i := range joins {
		joining.Go(func() { _, joins[i] = a.list.Join([]string{missing[i].String()}) })
	}
	joining.Wait()
	return errors.Join(append(joins, lookups)...)
}
