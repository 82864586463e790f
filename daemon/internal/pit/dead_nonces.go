package pit

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/internal/prefetch"
)

const (
	deadNonceLifetime = 6 * time.Second
	// The table takes 2 MiB, which remembers about 30,000 nonces a second for
	// their whole lifetime. Beyond that rate the oldest give way sooner.
	deadNonceSets = 1 << 15
	// A record is a fingerprint above an expiry of 24 bits, in ticks. After the
	// expiry wraps, in twelve days, a false match still needs the fingerprint.
	tickBits = 26 // of nanoseconds
	tickMask = 1<<24 - 1
)

// DeadNonces remembers the Interests that have lately left the PIT, so that a
// loop longer than a fetch is still noticed. The zero value is empty. One
// goroutine at a time may add to it, while any number read it.
type DeadNonces struct {
	sets       atomic.Pointer[[deadNonceSets]deadSet]
	emptyAfter atomic.Int64 // an Instant
}

// deadSet is the records that share one cache line.
type deadSet [8]atomic.Uint64

func (d *DeadNonces) locate(name Key, nonce uint32) (set *deadSet, fingerprint uint64) {
	hash := (uint64(name) ^ uint64(nonce)) * 0x9e3779b97f4a7c15
	return &d.sets.Load()[hash>>49], hash << 15 &^ tickMask
}

// remaining is how many ticks a record has left, or 0.
func remaining(record uint64, now Instant) uint64 {
	if left := (record - uint64(now>>tickBits)) & tickMask; left <= uint64(2*deadNonceLifetime>>tickBits) {
		return left
	}
	return 0
}

// Add remembers an Interest, in place of the oldest one of its set.
func (d *DeadNonces) Add(now Instant, name Key, nonce uint32) {
	expiry := now.Add(deadNonceLifetime)>>tickBits + 1
	if emptyAfter := int64(expiry << tickBits); emptyAfter != d.emptyAfter.Load() {
		d.emptyAfter.Store(emptyAfter)
	}
	if d.sets.Load() == nil {
		d.sets.Store(new([deadNonceSets]deadSet))
	}
	set, fingerprint := d.locate(name, nonce)
	oldest := uint64(math.MaxUint64) // its ticks, above its place
	for i := range set {
		oldest = min(oldest, remaining(set[i].Load(), now)*uint64(len(set))+uint64(i))
	}
	set[oldest%uint64(len(set))].Store(fingerprint | uint64(expiry)&tickMask)
}

// Empty reports whether no Interest was added within the last six seconds.
func (d *DeadNonces) Empty(now Instant) bool {
	return d.sets.Load() == nil || int64(now) > d.emptyAfter.Load()
}

// Expect makes it quicker to add or look for an Interest a little later.
func (d *DeadNonces) Expect(name Key, nonce uint32) {
	if d.sets.Load() != nil {
		set, _ := d.locate(name, nonce)
		prefetch.Row(set)
	}
}

// Has reports whether an Interest was added within the last six seconds.
func (d *DeadNonces) Has(now Instant, name Key, nonce uint32) bool {
	if d.Empty(now) {
		return false
	}
	set, fingerprint := d.locate(name, nonce)
	for i := range set {
		if record := set[i].Load(); record&^tickMask == fingerprint && remaining(record, now) > 0 {
			return true
		}
	}
	return false
}
