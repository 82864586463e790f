package pit

import (
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Entry is the Interests that are pending for one name and pair of selectors.
type Entry struct {
	Name                     ndn.Name
	Key                      Key
	CanBePrefix, MustBeFresh bool

	In    []In
	Out   []Out
	State State
	// OwnerDeadline is when to give up on the owner, in the state AskedOwner.
	OwnerDeadline Instant
	// Backoff is how long after the latest Out a retransmission is held back.
	Backoff time.Duration
	// Repeats counts how often a fetch has looked lost while others waited for it.
	Repeats uint8

	targetLen  int // of the name without its implicit digest
	components int
	chain      *Entry
	place      int // in the table's heap
}

// newEntry has room for one asker and one next hop right beside it, which is all that most need.
func newEntry() *Entry {
	whole := new(struct {
		Entry
		in  [1]In
		out [1]Out
	})
	whole.In, whole.Out = whole.in[:0], whole.out[:0]
	return &whole.Entry
}

// State is how far an entry has come on its way.
type State uint8

// The states.
const (
	Arrived       State = iota // it has not left this machine
	AskedFlash                 // it waits for a read
	AskedOwner                 // it waits for the owning peer
	AskedUpstream              // it is past asking peers
)

// Target is the name without any implicit digest.
func (e *Entry) Target() ndn.Name { return e.Name[:e.targetLen] }

func (e *Entry) hasDigest() bool { return e.targetLen < len(e.Name) }

// Out is the latest Interest that was sent on one face.
type Out struct {
	Face *face.Face
	// Asker is the face whose Interest it was, and AskerNonce the one that it came with.
	Asker        *face.Face
	AskerNonce   uint32
	Nonce        uint32
	Sent, Expiry Instant
	Reach        Reach
	// Nack is the reason with which it came back, if it did.
	Nack ndn.NackReason
	// Ended is set once no answer is expected, though one is still taken.
	Ended   bool
	ToOwner bool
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

// Ask returns the record, now the latest, for an Interest that is sent on a face.
// It still describes the one before, if there was one.
func (e *Entry) Ask(f *face.Face) *Out {
	if earlier := e.OutTo(f); earlier != nil {
		*earlier, *e.Latest() = *e.Latest(), *earlier
	} else {
		e.Out = append(e.Out, Out{Face: f, Ended: true})
	}
	return e.Latest()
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
