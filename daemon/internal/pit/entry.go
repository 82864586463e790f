package pit

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Entry is the Interests that are pending for one name and pair of selectors.
type Entry struct {
	// Interest is the one that stands for them all: the last to expire.
	Interest ndn.Interest
	In       []In
	Out      []Out
	State    State
	// Retry, unless it is zero, is when to stop waiting for the latest Out.
	Retry time.Time
	// Backoff is how long after the latest Out a retransmission is held back.
	Backoff time.Duration

	wire     []byte // what Interest points into
	hash     uint64
	chain    *Entry
	deadline time.Time
	place    int // in the table's heap
}

// State is what an entry is waiting for.
type State uint8

// The states.
const (
	Unsent        State = iota // a next hop to come up
	AskedFlash                 // a read from flash
	AskedPeer                  // the owning peer
	AskedUpstream              // a next hop
)

// In is one face's wait for Data.
type In struct {
	Face    *face.Face
	Expiry  time.Time
	Nonce   uint32
	Outcome analysis.Outcome
	Path    analysis.Path
	// Counted is false while the outcome may still change.
	Counted bool
	// Cut is set if Expiry is earlier than the Interest asked for.
	Cut bool

	weight   uint8
	tokenLen uint8
	token    [ndn.MaxTokenSize]byte
}

// Token is the PIT token to echo.
func (in *In) Token() []byte { return in.token[:in.tokenLen] }

// SetToken keeps a copy of a PIT token.
func (in *In) SetToken(token []byte) { in.tokenLen = uint8(copy(in.token[:], token)) }

// Out is the latest Interest that was sent on one face.
type Out struct {
	Face  *face.Face
	Sent  time.Time
	Nonce uint32
	// Nack is the reason with which it came back, if it did.
	Nack ndn.NackReason
}

// InFrom is the record of a face that is waiting, or nil.
func (e *Entry) InFrom(f *face.Face) *In {
	for i := range e.In {
		if e.In[i].Face == f {
			return &e.In[i]
		}
	}
	return nil
}

// OutTo is the record of a face that was asked, or nil.
func (e *Entry) OutTo(f *face.Face) *Out {
	for i := range e.Out {
		if e.Out[i].Face == f {
			return &e.Out[i]
		}
	}
	return nil
}

// Latest is the record of the face that was asked last. There must be one.
func (e *Entry) Latest() *Out { return &e.Out[len(e.Out)-1] }

// Asked records an Interest as sent, and as the latest.
func (e *Entry) Asked(out Out) {
	if earlier := e.OutTo(out.Face); earlier != nil {
		*earlier, *e.Latest() = *e.Latest(), out
	} else {
		e.Out = append(e.Out, out)
	}
}

// Loops reports whether an Interest with this nonce from this face has been
// here before by another way.
func (e *Entry) Loops(from *face.Face, nonce uint32) bool {
	if own := e.InFrom(from); own != nil && own.Nonce == nonce {
		return false
	}
	for i := range e.In {
		if e.In[i].Nonce == nonce {
			return true
		}
	}
	for i := range e.Out {
		if e.Out[i].Nonce == nonce {
			return true
		}
	}
	return false
}

// Expiry is when the last waiting face gives up.
func (e *Entry) Expiry() (last time.Time) {
	for i := range e.In {
		if e.In[i].Expiry.After(last) {
			last = e.In[i].Expiry
		}
	}
	return last
}

// Adopt makes a copy of a parsed Interest the one that stands for the entry.
func (e *Entry) Adopt(interest *ndn.Interest) {
	e.wire = interest.AppendForwarded(e.wire[:0])
	_ = e.Interest.Parse(e.wire) // it has just been parsed
}

// Wire is the entry's Interest with the given nonce, valid until the next call.
func (e *Entry) Wire(nonce uint32) []byte {
	e.Interest.Nonce = nonce
	// Both have a nonce and one header, so each byte is copied onto itself.
	return e.Interest.AppendForwarded(e.wire[:0])
}
