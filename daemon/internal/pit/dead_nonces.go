package pit

import (
	"hash/maphash"
	"runtime"
	"slices"
	"time"

	"github.com/chestore/chestore/ndn"
)

const (
	deadNonceLifetime = 6 * time.Second
	// The table takes 2 MiB, which remembers about 30,000 nonces a second for
	// their whole lifetime. Beyond that rate the oldest give way sooner.
	deadNonceSets = 1 << 15
	// A record is a fingerprint above an expiry of 24 bits, in ticks. After the
	// expiry wraps, in twelve days, a false match still needs the fingerprint.
	tick     = 1 << 26 * time.Nanosecond
	tickMask = 1<<24 - 1
)

// DeadNonces remembers the Interests that have lately left the PIT, so that a
// loop longer than a fetch is still noticed. The zero value is empty.
type DeadNonces struct {
	sets       *[deadNonceSets][8]uint64 // each set is one cache line
	seed       maphash.Seed
	epoch      time.Time
	emptyAfter time.Time
}

func (d *DeadNonces) locate(name ndn.Name, nonce uint32) (set *[8]uint64, fingerprint uint64) {
	hash := (maphash.Bytes(d.seed, name) ^ uint64(nonce)) * 0x9e3779b97f4a7c15
	return &d.sets[hash>>49], hash << 15 &^ tickMask
}

func (d *DeadNonces) ticks(t time.Time) uint64 { return uint64(t.Sub(d.epoch) / tick) }

// remaining is how many ticks a record has left, or 0.
func remaining(record, now uint64) uint64 {
	if left := (record - now) & tickMask; left <= uint64(2*deadNonceLifetime/tick) {
		return left
	}
	return 0
}

// Add remembers an Interest.
func (d *DeadNonces) Add(now time.Time, name ndn.Name, nonce uint32) {
	if d.sets == nil {
		d.sets, d.seed, d.epoch = new([deadNonceSets][8]uint64), maphash.MakeSeed(), now
	}
	d.emptyAfter = now.Add(deadNonceLifetime)
	set, fingerprint := d.locate(name, nonce)
	// Newest first, so the one pushed out is the oldest.
	copy(set[1:], set[:])
	set[0] = fingerprint | (d.ticks(d.emptyAfter)+1)&tickMask
}

// Has reports whether an Interest was added within the last six seconds.
func (d *DeadNonces) Has(now time.Time, name ndn.Name, nonce uint32) bool {
	if now.After(d.emptyAfter) {
		return false
	}
	set, fingerprint := d.locate(name, nonce)
	for _, record := range set {
		if record&^tickMask == fingerprint {
			return remaining(record, d.ticks(now)) > 0
		}
	}
	return false
}

// Warm draws into the processor's cache what Has is about to read for these
// Interests, so that their cache misses overlap. It may run whenever Has may.
func (d *DeadNonces) Warm(now time.Time, interests []ndn.Interest) {
	if now.After(d.emptyAfter) {
		return
	}
	var read uint64
	for part := range slices.Chunk(interests, 64) {
		var sets [64]*[8]uint64
		for i := range part {
			sets[i], _ = d.locate(part[i].Name, part[i].Nonce)
		}
		for _, set := range sets[:len(part)] {
			read += set[0]
		}
	}
	runtime.KeepAlive(read) // or the compiler would leave the reads out
}
