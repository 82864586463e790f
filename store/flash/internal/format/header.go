package format

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Version is the format that this package writes. It reads all earlier ones too.
const Version = 2

const (
	magic          = "chestore"
	envelope       = len(magic) + 4 + 4 + 4 // magic, version, checksum, length
	fixed          = 4 + 16 + 5*8
	addedInFormat2 = 2 * 8
	// MaxHeader is the size of the largest header file.
	MaxHeader = 256 << 10
)

// The ways in which a header can be unusable, apart from [NewerError].
var (
	errForeign = errors.New("not a chestore header")
	ErrDamaged = errors.New("damaged header")
)

// NewerError reports a header that states a later format.
type NewerError struct {
	Version uint32
	// Sound is whether the checksum holds. If not, the version may be the damage.
	Sound bool
}

func (e NewerError) Error() string {
	return fmt.Sprintf("it has format %d, and this chestore reads up to format %d", e.Version, Version)
}

// Moment is one reading of a machine's clocks.
type Moment struct {
	// Boot identifies the boot that Uptime counts from. It is zero if unknown.
	Boot   [16]byte
	Uptime time.Duration
	// Wall is the time since 1970.
	Wall time.Duration
}

// Header is what a store knows beside its regions. Times are on the store's
// clock, which starts with the store and never goes back.
type Header struct {
	Salt uint32
	// Time is the store's clock at Moment.
	Time   time.Duration
	Moment Moment
	// StaleBefore makes packets that arrived before it stale: their age is unknown.
	StaleBefore time.Duration
	// PaidUntil is when the write budget will have covered all that was written.
	PaidUntil time.Duration
	// Layout is a digest of which names belong to which pool, or 0 if that is unknown.
	// The regions before the sequence MixedBefore were written under another.
	Layout, MixedBefore uint64
	// Erased maps encoded name prefixes to when they were erased.
	Erased map[string]time.Duration
}

// Encode returns the header's file, in whole blocks.
func (h *Header) Encode() []byte {
	b := le.AppendUint32([]byte(magic), Version)
	b = append(b, make([]byte, 8)...)
	b = append(le.AppendUint32(b, h.Salt), h.Moment.Boot[:]...)
	for _, t := range h.times() {
		b = le.AppendUint64(b, uint64(*t))
	}
	b = le.AppendUint64(le.AppendUint64(b, h.Layout), h.MixedBefore)
	for _, prefix := range slices.Sorted(maps.Keys(h.Erased)) {
		b = le.AppendUint64(b, uint64(h.Erased[prefix]))
		b = append(le.AppendUint16(b, uint16(len(prefix))), prefix...)
	}
	le.PutUint32(b[16:], uint32(len(b)))
	le.PutUint32(b[12:], checksum(Version, b[16:]))
	return append(b, make([]byte, Align(len(b))-len(b))...)
}

func (h *Header) times() [5]*time.Duration {
	return [...]*time.Duration{&h.Moment.Uptime, &h.Moment.Wall, &h.Time, &h.StaleBefore, &h.PaidUntil}
}

// ParseHeader reads a header's file.
func ParseHeader(b []byte) (Header, error) {
	if !bytes.HasPrefix(b, []byte(magic)) {
		// A crash can leave a new file empty, or its blocks unwritten.
		if bytes.HasPrefix([]byte(magic), bytes.TrimRight(b, "\x00")) {
			return Header{}, ErrDamaged
		}
		return Header{}, errForeign
	}
	if len(b) < envelope {
		return Header{}, ErrDamaged
	}
	version, length := le.Uint32(b[8:]), int64(le.Uint32(b[16:]))
	sound := length >= int64(envelope) && length <= int64(len(b)) && le.Uint32(b[12:]) == checksum(version, b[16:length])
	if version > Version {
		return Header{}, NewerError{Version: version, Sound: sound}
	}
	if !sound || version == 0 || length < int64(envelope+fixed) {
		return Header{}, ErrDamaged
	}
	return parseBody(b[envelope:length], version)
}

func parseBody(b []byte, version uint32) (Header, error) {
	h := Header{Salt: le.Uint32(b), Erased: map[string]time.Duration{}}
	b = b[4+copy(h.Moment.Boot[:], b[4:]):]
	for _, t := range h.times() {
		*t, b = time.Duration(le.Uint64(b)), b[8:]
	}
	if version >= 2 {
		if len(b) < addedInFormat2 {
			return Header{}, ErrDamaged
		}
		h.Layout, h.MixedBefore, b = le.Uint64(b), le.Uint64(b[8:]), b[addedInFormat2:]
	}
	for len(b) > 0 {
		if len(b) < 10 || len(b) < 10+int(le.Uint16(b[8:])) {
			return Header{}, ErrDamaged
		}
		end := 10 + int(le.Uint16(b[8:]))
		h.Erased[string(b[10:end])], b = time.Duration(le.Uint64(b)), b[end:]
	}
	return h, nil
}
