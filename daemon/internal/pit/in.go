package pit

import (
	"bytes"
	"math"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// In is one face's wait for Data, with that face's own Interest.
type In struct {
	Face *face.Face
	// Wire is the Interest as it would be sent on, and Hint its forwarding hint.
	Wire, Hint []byte
	Reach      Reach
	Nonce      uint32
	// NextHop is the ID of the face that its application has chosen, or 0.
	NextHop uint64
	// Lifetime is within the limit. Cut is set if the Interest asked for more.
	Lifetime time.Duration
	Expiry   Instant
	Cut      bool
	// Marked is set if the Interest, or a Nack for it, bore a congestion mark.
	Marked bool

	Outcome analysis.Outcome
	Path    analysis.Path
	// Looped is set if it missed an object's first chunk in memory, while later ones were there.
	Looped bool
	// Counted is false while the outcome may still change.
	Counted bool

	// Passed is set while the Interest has been sent on, and may yet be answered.
	Passed bool
	// NonceSpent is set if it must go with another nonce next time: a copy may
	// have got through, and would make the next one a loop.
	NonceSpent bool
	// Held is set if its producer has gone. It then gets no Nack, as that may be back.
	Held bool
	// Reassured is set once a peer has been told that its Interest takes long.
	Reassured bool

	refusals []refusal
	weight   uint8
	tokenLen uint8
	token    [ndn.MaxTokenSize]byte
}

type refusal struct {
	from   *face.Face
	reason ndn.NackReason
}

// Reach is the fields in which Interests of one entry differ, as far as they
// decide where one can go.
type Reach struct {
	hint uint64 // a hash, or 0 for none
	hops uint16 // above any hop limit if there is none
}

// ReachOf is the reach of an Interest whose hop limit has been lowered.
func ReachOf(i *ndn.Interest) Reach {
	r := Reach{hops: math.MaxUint16}
	if i.HasHopLimit {
		r.hops = uint16(i.HopLimit)
	}
	if len(i.ForwardingHint) > 0 {
		r.hint = xxhash.Sum64(i.ForwardingHint)
	}
	return r
}

// Covers reports whether an Interest of this reach gets wherever one of the other would.
func (r Reach) Covers(other Reach) bool { return r.hint == other.hint && r.hops >= other.hops }

// HopsLeft reports whether the Interest may leave this machine.
func (r Reach) HopsLeft() bool { return r.hops > 0 }

// Adopt keeps a copy of a parsed Interest, and of its PIT token.
func (in *In) Adopt(i *ndn.Interest, token []byte) {
	if i.Nonce != in.Nonce {
		in.refusals, in.NonceSpent = in.refusals[:0], false
	}
	in.Wire, in.Hint, in.Reassured = i.AppendForwarded(in.Wire[:0]), nil, false
	if at := bytes.Index(in.Wire, i.ForwardingHint); at > 0 {
		in.Hint = in.Wire[at:][:len(i.ForwardingHint)]
	}
	in.Nonce, in.Reach, in.tokenLen = i.Nonce, ReachOf(i), uint8(copy(in.token[:], token))
}

// Token is the PIT token to echo.
func (in *In) Token() []byte { return in.token[:in.tokenLen] }

// Refuse notes that a face will not serve this Interest.
func (in *In) Refuse(from *face.Face, reason ndn.NackReason) {
	if in.Refusal(from) == 0 {
		in.refusals = append(in.refusals, refusal{from, reason})
	}
}

// Refusal is why a face will not serve this Interest, or 0.
func (in *In) Refusal(from *face.Face) ndn.NackReason {
	for _, r := range in.refusals {
		if r.from == from {
			return r.reason
		}
	}
	return 0
}

// reset keeps only the buffer.
func (in *In) reset() {
	wire := in.Wire
	*in = In{}
	if cap(wire) <= unitBytes {
		in.Wire = wire
	}
}
