package shadow

import (
	"math"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/internal/policy"
)

// Millis is a time in milliseconds, which may wrap.
type Millis = uint32

// Request is one that a store could have answered.
type Request struct {
	// Item has the size without any policy's overhead.
	policy.Item
	// Now is when it was answered, from any start.
	Now time.Duration
	// Freshness is how old a packet may be to answer it, if it is MustBeFresh.
	Freshness   Millis
	MustBeFresh bool
	// Missed is what the store did. It is only set against the shadows' results.
	Missed bool
	Asker  Asker

	// switches is how often the pool has changed its policy. dormant is set by a shadow that
	// holds the packet, if nobody has asked for it since the last time.
	switches uint32
	dormant  bool
}

func (r *Request) millis() Millis { return Millis(r.Now.Milliseconds()) }

// Asker is whose request one is, in a peer group.
type Asker uint8

// The askers.
const (
	Alone       Asker = iota // there is no group
	User                     // of this node, for a name that another member owns
	UserOfOwned              // of this node, for a name that it owns
	Peer
	askers
)

type result uint8

const (
	hit result = iota
	stale
	miss
)

// answer is the result of a request for a packet that is held. A stale one is fetched again.
func (r *Request) answer(fetched *Millis) result {
	if r.MustBeFresh && r.millis()-*fetched >= r.Freshness {
		*fetched = r.millis()
		return stale
	}
	return hit
}

// cache is a shadow.
type cache interface {
	request(*Request) result
	holds(key uint64) bool
	Len() int
	Resize(budget int64)
	Narrow(policy.Sample)
}

// ofKind runs the code that the store does.
type ofKind struct {
	*policy.Cache[note]
	overhead int64
}

type note struct {
	fetched  Millis
	switches uint32 // at the latest request
}

func (c *ofKind) request(r *Request) result {
	row, held := c.Find(r.Key)
	if row != 0 {
		c.Touch(row, &r.Item)
		r.dormant, held.switches = r.dormant || held.switches != r.switches, r.switches
		return r.answer(&held.fetched)
	}
	r.Size += c.overhead
	c.Offer(&r.Item, note{r.millis(), r.switches})
	r.Size -= c.overhead
	return miss
}

func (c *ofKind) holds(key uint64) bool {
	row, _ := c.Find(key)
	return row != 0
}

// plain is LRU. It shares no code with the store, so that a fault there shows.
type plain struct {
	order                  *simplelru.LRU[uint64, held]
	budget, used, overhead int64
	share                  float64
}

type held struct {
	object           uint64
	size             int64
	segment, fetched uint32
}

func newPlain(budget, overhead int64) *plain {
	order, _ := simplelru.NewLRU[uint64, held](math.MaxInt, nil) // fails only for a size under 1
	return &plain{order: order, budget: budget, overhead: overhead, share: 1}
}

func (c *plain) request(r *Request) result {
	if packet, found := c.order.Get(r.Key); found {
		answer := r.answer(&packet.fetched)
		if answer == stale {
			c.order.Add(r.Key, packet)
		}
		return answer
	}
	if size := r.Size + c.overhead; size <= c.budget {
		c.order.Add(r.Key, held{r.Object, size, r.Segment, r.millis()})
		c.used += size
		c.Resize(c.budget)
	}
	return miss
}

func (c *plain) holds(key uint64) bool { return c.order.Contains(key) }

func (c *plain) Len() int { return c.order.Len() }

func (c *plain) Resize(budget int64) {
	for c.budget = budget; float64(c.used) > c.share*float64(budget); {
		_, oldest, _ := c.order.RemoveOldest()
		c.used -= oldest.size
	}
}

func (c *plain) Narrow(s policy.Sample) {
	for _, key := range c.order.Keys() {
		if packet, _ := c.order.Peek(key); !s.Has(packet.object, packet.segment) {
			c.order.Remove(key)
			c.used -= packet.size
		}
	}
	c.share = s.Share()
	c.Resize(c.budget)
}
