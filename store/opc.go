package store

import (
	"math"
	"math/rand/v2"
	"unsafe"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/internal/dense"
)

// loose is the segment of a packet that is in the recency list by itself,
// mostly because it is an object of one chunk. Such traffic gets plain LRU.
const loose = math.MaxUint32

// opc is object-oriented packet caching (Thomas, Xylomenos, Tsilopoulos and
// Polyzos). Each pool lists its objects in order of use, and gives up the tail
// of the least recent. An object enters as the most recent; after that, hits
// move it up, and its own new chunks do not.
//
// Chunks may come in any order and with gaps. The rules that make up for that
// are with [object].
type opc struct {
	// The neighbours of a packet that belongs to an object are its children in
	// that object's tree. The groups are the objects.
	recency
	table    *table
	segments dense.Array[uint32] // by packet
	objects  objectTable
	pools    []opcPool
	secret   uint64

	offered chunk // the candidate
}

// opcPool is the policy's state in one pool.
type opcPool struct {
	packets, objects, ghosts int64
	// clock counts the packets offered, and turn is how many ticks it last took
	// an object to go from the most recent to the least.
	clock, turn uint32
	refused     refusals
	// streaming is the packets of live streams, and largest one that has many.
	streaming int64
	largest   uint64
}

// Each pool has a list of what it holds, and one of ghosts.
func heldList(pool int) int  { return 2 * pool }
func ghostList(pool int) int { return 2*pool + 1 }

// chunk is a packet's place in its object.
type chunk struct {
	chunking.ID
	// ends is whether the object is known to end, and last whether it does here.
	ends, last bool
}

func newOPC(t *table) *opc { return &opc{table: t, secret: rand.Uint64()} }

func (*opc) overhead() int {
	return int(unsafe.Sizeof(neighbours{})+unsafe.Sizeof(uint32(0))) + objectCost/packetsPerGhost + refusalOverhead
}

// spent charges for objects as they come: charging every packet for one would
// cost single-chunk traffic a point of its hit ratio.
func (o *opc) spent(pool int) int64 { return o.pools[pool].objects * int64(objectCost) }

func (o *opc) offer(c *candidate) bool {
	o.offered = chunk{ID: chunking.Identify(c.name)}
	k := &o.offered
	if final, ok := chunking.SegmentNumber(c.final); ok {
		k.ends, k.last = true, uint64(k.Segment) >= final
	}
	if !k.Segmented() || k.last && k.Segment == 0 {
		k.Segment = loose
	}
	p := &o.pools[c.pool]
	p.clock++
	id, obj := o.owner(k, c.pool)
	if obj == nil {
		return true
	}
	obj.noteOffer(k, p)
	o.reclassify(obj)
	if !obj.cut || !c.crowded || obj.extends(k.Segment) {
		return true
	}
	if !p.refused.repeat(k.Key*(o.secret|1), p) {
		if obj.chunks == 0 {
			o.moveRecent(groupFlag+id, ghostList(c.pool))
		}
		return false
	}
	// Someone follows closely enough to hit what is taken from now on.
	obj.cut, obj.chased = false, true
	if obj.chunks > 0 {
		o.refresh(id, obj)
	}
	return true
}

// owner finds the object of a chunk that is on offer, if it has a record.
func (o *opc) owner(k *chunk, pool int) (uint32, *object) {
	if k.Segment == loose {
		return 0, nil
	}
	id, obj := o.objects.find(k.Object)
	if obj != nil && (int(obj.pool) != pool || k.Segment <= obj.tail && *o.linkTo(obj, k.Segment) != 0) {
		// Hashes collide, or one number is spelt in two ways.
		k.Segment = loose
		return 0, nil
	}
	return id, obj
}

func (o *opc) add(r ref, c *candidate) {
	o.rows.Push(neighbours{})
	o.segments.Push(0)
	o.place(r, &o.offered, c.pool)
}

// place files a packet that is in no list or tree.
func (o *opc) place(r ref, k *chunk, pool int) {
	o.pools[pool].packets++
	if *o.segments.At(r) = k.Segment; k.Segment == loose {
		o.pushRecent(r, o.rows.At(r), heldList(pool))
		return
	}
	id, obj := o.objects.find(k.Object)
	if obj == nil {
		id, obj = o.newObject(k, pool)
	}
	if obj.chunks == 0 {
		o.revive(id, obj, k.Segment)
	}
	o.treeInsert(obj, r)
	obj.noteHeld(k)
	o.pools[pool].stream(obj, +1)
	o.nominate(obj)
}

func (o *opc) touch(hits []Hit) {
	var id uint32
	var obj *object // a batch tends to be of few objects
	for i := range hits {
		h := &hits[i]
		if !h.ID.Segmented() || *o.segments.At(h.ref) == loose {
			o.moveRecent(h.ref, heldList(h.pool))
			continue
		}
		if obj == nil || obj.hash != h.ID.Object {
			id, obj = o.objects.find(h.ID.Object)
		}
		if obj.noteHit(h.ID.Segment, o.pools[h.pool].clock) {
			o.refresh(id, obj)
		}
		if obj.live {
			o.reclassify(obj)
		}
	}
}

// refresh makes an object the most recent.
func (o *opc) refresh(id uint32, obj *object) {
	obj.reread, obj.refreshed = 0, o.pools[obj.pool].clock
	o.moveRecent(groupFlag+id, heldList(int(obj.pool)))
}

func (o *opc) victim(pool int, c *candidate) ref {
	p, obj := &o.pools[pool], o.oversizedStream(pool)
	for obj == nil {
		oldest := o.oldest(heldList(pool))
		if oldest < groupFlag {
			return oldest
		}
		obj = o.objects.At(oldest - groupFlag)
		if p.turn = p.clock - obj.refreshed; obj.inUse(p.clock) {
			obj.reached = obj.reread
			o.refresh(oldest-groupFlag, obj)
			obj = nil
		}
	}
	if obj.live {
		return *o.linkTo(obj, obj.head)
	}
	obj.cut = !obj.complete
	if k := &o.offered; c != nil && k.Segment != loose && k.Object == obj.hash && k.Segment > obj.tail {
		return 0 // never the head for the sake of the tail
	}
	return *o.linkTo(obj, obj.tail)
}

// objectOf finds the object of a packet that is not loose.
func (o *opc) objectOf(r ref) (uint32, *object) {
	return o.objects.find(chunking.Identify(o.table.name(r)).Object)
}

func (o *opc) remove(r ref, pool int) {
	o.pools[pool].packets--
	if *o.segments.At(r) == loose {
		o.unlink(o.rows.At(r))
	} else {
		id, obj := o.objectOf(r)
		o.treeRemove(obj, r)
		o.pools[pool].stream(obj, -1)
		if obj.chunks == 0 {
			o.bury(id, obj)
		}
	}
	o.forgetGhosts(pool)
	if last := o.rows.Len(); last != r {
		o.renumberPacket(last, r)
	}
	o.rows.Pop()
	o.segments.Pop()
}

func (o *opc) renumberPacket(from, to ref) {
	segment := *o.segments.At(from)
	if *o.segments.At(to) = segment; segment == loose {
		o.renumber(from, to)
		return
	}
	_, obj := o.objectOf(from)
	*o.linkTo(obj, segment) = to
	*o.rows.At(to) = *o.rows.At(from)
}

// regroup files every packet anew, oldest first. What was learnt of the
// objects' readers is lost.
func (o *opc) regroup(pools int, poolOf func(ref) int) {
	old := *o
	o.clearLists(2 * pools)
	o.groups, o.objects, o.pools = dense.Array[neighbours]{}, objectTable{}, make([]opcPool, pools)
	for pool := range old.pools {
		old.drain(old.anchors[heldList(pool)], func(i item) {
			if i < groupFlag {
				o.place(i, &chunk{ID: chunking.ID{Segment: loose}}, poolOf(i))
				return
			}
			obj := old.objects.At(i - groupFlag)
			o.drainTree(obj.root, func(r ref) {
				k, pool := chunk{ID: chunking.Chunk(obj.hash, *o.segments.At(r)), ends: obj.ends}, poolOf(r)
				o.owner(&k, pool)
				o.place(r, &k, pool)
			})
		})
	}
}
