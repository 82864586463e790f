package engine

import (
	"sync/atomic"

	"github.com/chestore/chestore/analysis"
)

// Drop is a reason for which the pipeline did not act on a packet.
type Drop uint8

// The reasons.
const (
	DropMalformed   Drop = iota // not a valid Interest or Data
	DropComponents              // its name has too many
	DropScope                   // /localhost on a face that is not local
	DropHopLimit                // it arrived with none left
	DropLoop                    // its nonce has been here before
	DropSuppressed              // a retransmission that came too soon
	DropPITFull                 // the PIT has no room
	DropPITFace                 // its face has too many pending
	DropNoRoute                 // nowhere to send it
	DropLifetime                // unanswered at the lifetime limit, though it asked for longer
	DropUnsolicited             // Data or a Nack from a face that was not asked
	// Drops is the number of reasons.
	Drops
)

func (d Drop) String() string {
	return [...]string{
		"malformed", "name_components", "scope", "hop_limit", "loop", "suppressed",
		"pit_full", "pit_face", "no_route", "lifetime", "unsolicited",
	}[d]
}

// Counters are the forwarder's totals, safe to read at any time.
type Counters struct {
	Dropped [Drops]atomic.Uint64
	// Satisfied and Expired count the waits in the PIT that ended so.
	Satisfied, Expired atomic.Uint64
	Group              GroupCounters
}

// GroupCounters account for a node in a peer group. Each request of the node's
// own users ends as one of the first three, so they add up over the group.
type GroupCounters struct {
	LocalHits, PeerHits, Misses atomic.Uint64
	// ServedHits and ServedMisses are the requests of other members.
	ServedHits, ServedMisses atomic.Uint64
	// The bytes are those of Data.
	BytesToPeers, BytesFromPeers atomic.Uint64
	// Fallbacks counts the fetches that went upstream because the owner failed.
	Fallbacks atomic.Uint64
}

// Results counts one class's requests as they arrive.
type Results struct {
	ByOutcome [analysis.Miss + 1]atomic.Uint64
	// Looped counts the misses of an object's first chunk while later ones were held.
	Looped atomic.Uint64
}

// drop counts one drop, and returns false for the caller to pass on.
func (b *batch) drop(why Drop) bool {
	b.Counters.Dropped[why].Add(1)
	return false
}

// counterRun adds to one counter for a run of packets at once, since counters are shared between cores.
type counterRun struct {
	counter *atomic.Uint64
	count   uint64
}

func (r *counterRun) add(to *atomic.Uint64) {
	if to != r.counter {
		r.flush()
		r.counter = to
	}
	r.count++
}

func (r *counterRun) flush() {
	if r.count > 0 {
		r.counter.Add(r.count)
		r.count = 0
	}
}

func (b *batch) countGroup() {
	var localHits, misses, servedHits, servedMisses, servedBytes uint64
	for i := range b.requests {
		switch r := &b.requests[i]; {
		case r.Path == analysis.ForPeer && r.Outcome.Hit():
			servedHits, servedBytes = servedHits+1, servedBytes+uint64(r.Size)
		case r.Path == analysis.ForPeer:
			servedMisses, servedBytes = servedMisses+1, servedBytes+uint64(r.Size)
		case r.Outcome.Hit():
			localHits++
		default:
			misses++
		}
	}
	g := &b.Counters.Group
	g.LocalHits.Add(localHits)
	g.PeerHits.Add(b.peerHits)
	g.Misses.Add(misses - b.peerHits)
	g.ServedHits.Add(servedHits)
	g.ServedMisses.Add(servedMisses)
	g.BytesToPeers.Add(servedBytes)
}
