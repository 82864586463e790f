package pit

import (
	"hash/maphash"
	"runtime"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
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
	return d.holds(set, fingerprint, now)
}

func (d *DeadNonces) holds(set *[8]uint64, fingerprint uint64, now time.Time) bool {
	for i := range set {
		if set[i]&^tickMask == fingerprint {
			return remaining(set[i], d.ticks(now)) > 0
		}
	}
	return false
}

// HasEach is Has for up to a batch of Interests. It is quicker, because its waits for memory overlap.
func (d *DeadNonces) HasEach(now time.Time, interests []ndn.Interest) (has [face.MaxBatch]bool) {
	if now.After(d.emptyAfter) {
		return has
	}
	var sets [face.MaxBatch]*[8]uint64
	var fingerprints [face.MaxBatch]uint64
	for i := range interests {
		sets[i], fingerprints[i] = d.locate(interests[i].Name, interests[i].Nonce)
	}
	var read uint64
	for _, set := range sets[:len(interests)] {
		read += set[0]
	}
	runtime.KeepAlive(read) // or the compiler would leave the reads out
	for i := range interests {
		has[i] = d.holds(sets[i], fingerprints[i], now)
	}
	return has
}
