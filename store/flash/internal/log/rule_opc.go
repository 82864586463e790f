package log

import (
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// followed is how many objects OPC keeps track of. It differs from LRU only
	// for objects that take long to read, and those stay in the table as they are read.
	followed = 8192
	// Objects that end before firstFollowed are left to LRU.
	firstFollowed = 2
	// An object is recent for this much of a lap after it entered or was hit.
	recentLaps = 1 - young
)

// opc treats an object as a whole. While it is recent, all of it is kept and it
// may grow. After that its further chunks are declined, since they would only
// outlive its head. The memory tier's OPC evicts any object's tail at will, which
// a log cannot.
type opc struct {
	lru
	objects *simplelru.LRU[uint64, *object]
	// streak is the bytes kept since any were dropped.
	streak int64
	offers int64
}

type object struct {
	// renewed is the log's position when the object entered or was last hit.
	renewed int64
	// head is the segment that it entered with. Once that is dropped the object
	// is headless, like a live stream, and its chunks stand on their own hits.
	head     uint32
	headless bool
	// probe is a segment that was declined when opc.offers was probed.
	probe  uint32
	probed int64
	// latest is the segment that was offered last.
	latest uint32
}

func (o *object) recent(p *pool) bool { return p.laps(o.renewed) < recentLaps }

// follow returns the chunk's object, or nil if it is too short to tell from LRU.
func (r *opc) follow(p *pool, c chunk) *object {
	if c.segment < firstFollowed {
		return nil
	}
	if r.objects == nil {
		r.objects, _ = simplelru.NewLRU[uint64, *object](followed, nil) // fails only for a size under 1
	}
	o, ok := r.objects.Get(c.object)
	if !ok {
		o = &object{renewed: p.position, head: c.segment}
		r.objects.Add(c.object, o)
	}
	return o
}

func (r *opc) hit(p *pool, c chunk) {
	if o := r.follow(p, c); o != nil {
		o.renewed = p.position
	}
}

func (r *opc) offered(p *pool, c chunk, size int) bool {
	r.offers++
	o := r.follow(p, c)
	switch {
	case o == nil:
		return true
	case c.segment <= o.head:
		*o = object{renewed: p.position, head: c.segment}
	case o.recent(p):
		o.renewed = min(o.renewed+int64(size), p.position) // only other objects make it older
	case r.offers-o.probed > p.packets:
		// Only a jump ahead shows a reader with another behind it. The last
		// reader's chunks are never asked for again, so they would prove nothing.
		if c.segment > o.latest+1 {
			o.probe, o.probed = c.segment, r.offers
		}
	case c.segment == o.probe:
		// LRU would still have had this chunk: a second reader follows closely.
		o.renewed = p.position
	}
	o.latest = c.segment
	return o.recent(p) || p.disk < p.limit-int64(p.region) && !p.indexBound // with room to spare, nothing is declined
}

func (r *opc) judge(p *pool, v victim, candidate chunk) verdict {
	decision := r.decide(p, v, candidate)
	switch decision {
	case keep:
		r.streak += int64(v.Count * v.Stride)
	case drop:
		r.streak = 0
	}
	return decision
}

func (r *opc) decide(p *pool, v victim, candidate chunk) verdict {
	var o *object
	if r.objects != nil {
		o, _ = r.objects.Peek(v.Object)
	}
	if o == nil || o.headless {
		return r.lru.judge(p, v, candidate)
	}
	// Chunks that nobody has read for laps are not worth their object's protection.
	if o.recent(p) && (v.Hits() > 0 || v.Idle() < index.MaxIdle) {
		// After a lap with nothing to drop, more copying would find no room either.
		if p.credit <= 0 || r.streak > p.limit && v.Object == candidate.object {
			return decline
		}
		return keep
	}
	o.headless = v.first().segment <= o.head
	return drop
}
