package policy

import (
	"math/rand/v2"
)

// opc is object-oriented packet caching (Thomas, Xylomenos, Tsilopoulos and
// Polyzos). It lists the objects in order of use, and gives up the tail
// of the least recent. An object enters as the most recent; after that, hits
// move it up, and its own new chunks do not.
//
// Chunks may come in any order and with gaps. The rules that make up for that
// are with [object].
type opc struct {
	// The neighbours of an item that belongs to an object are its children in
	// that object's tree, and its mark is its segment. The groups are the objects.
	// A loose item is in the list by itself, so such traffic gets plain LRU.
	recency
	objects objectTable
	secret  uint64
	// likeLRU is set while new chunks are all loose. The objects that are left then
	// lose their oldest chunks first, and hits do not move them up.
	likeLRU bool

	packets, held, ghosts int64 // held counts the objects that have packets
	// clock counts the packets offered, and turn is how many ticks it last took
	// an object to go from the most recent to the least.
	clock, turn uint32
	refused     refusals
	// streaming is the packets of live streams, and largest one that has many.
	streaming int64
	largest   uint64
}

// The lists.
const (
	heldList = iota
	ghostList
)

const opcOverhead = linkBytes + markBytes + objectCost/packetsPerGhost + refusalOverhead

func newStrictOPC(rows *Rows) *opc {
	rows.useMarks()
	return &opc{recency: newRecency(rows, 2), secret: rand.Uint64()}
}

// Spent charges for objects as they come: charging every packet for one would
// cost single-chunk traffic a point of its hit ratio.
func (o *opc) Spent() int64 { return o.held * int64(objectCost) }

func (o *opc) Offer(k *Item) bool {
	o.clock++
	id, obj := o.owner(k)
	if obj == nil {
		return true
	}
	obj.noteOffer(k, o)
	o.reclassify(obj)
	if !obj.cut || !k.Crowded || obj.extends(k.Segment) {
		return true
	}
	if !o.refused.repeat(mix(k.Key^o.secret), o) {
		if obj.chunks == 0 {
			o.moveRecent(groupFlag+id, ghostList)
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
func (o *opc) owner(k *Item) (uint32, *object) {
	if k.Last && k.Segment == 0 {
		k.Segment = Loose
	}
	if k.Segment == Loose {
		return 0, nil
	}
	id, obj := o.objects.find(k.Object)
	if obj != nil && k.Segment <= obj.tail && *o.linkTo(obj, k.Segment) != 0 {
		// Hashes collide, or one number is spelt in two ways.
		k.Segment = Loose
		return 0, nil
	}
	return id, obj
}

func (o *opc) Add(r Ref, k *Item) {
	if k.Adopted {
		o.owner(k)
	}
	o.packets++
	*o.marks.At(r) = k.Segment
	if k.Segment == Loose {
		o.pushRecent(r, o.links.At(r), heldList)
		return
	}
	id, obj := o.objects.find(k.Object)
	if obj == nil {
		id, obj = o.newObject(k)
	}
	if obj.chunks == 0 {
		o.revive(id, obj, k.Segment)
	}
	o.treeInsert(obj, r)
	obj.noteHeld(k)
	o.stream(obj, +1)
	o.nominate(obj)
}

func (o *opc) Touch(hits []Hit) {
	var id uint32
	var obj *object // a batch tends to be of few objects
	for i := range hits {
		h := &hits[i]
		if h.Segment == Loose || *o.marks.At(h.Ref) == Loose {
			o.moveRecent(h.Ref, heldList)
			continue
		}
		if o.likeLRU {
			continue
		}
		if obj == nil || obj.hash != h.Object {
			id, obj = o.objects.find(h.Object)
		}
		if obj.noteHit(h.Segment, o.clock) {
			o.refresh(id, obj)
		}
		if obj.live {
			o.reclassify(obj)
		}
	}
}

// refresh makes an object the most recent.
func (o *opc) refresh(id uint32, obj *object) {
	obj.reread, obj.refreshed = 0, o.clock
	o.moveRecent(groupFlag+id, heldList)
}

func (o *opc) Victim(k *Item) Ref {
	obj := o.oversizedStream()
	for obj == nil {
		oldest := o.oldest(heldList)
		if oldest < groupFlag {
			return oldest
		}
		obj = o.objects.At(oldest - groupFlag)
		o.turn = o.clock - obj.refreshed
		if obj.inUse(o.clock) {
			obj.reached = obj.reread
			o.refresh(oldest-groupFlag, obj)
			obj = nil
		}
	}
	if obj.live || o.likeLRU {
		return *o.linkTo(obj, obj.head)
	}
	obj.cut = !obj.complete
	if k != nil && k.Segment != Loose && k.Object == obj.hash && k.Segment > obj.tail {
		return 0 // never the head for the sake of the tail
	}
	return *o.linkTo(obj, obj.tail)
}

func (o *opc) Remove(r Ref) {
	o.packets--
	if *o.marks.At(r) == Loose {
		o.unlink(o.links.At(r))
	} else {
		id, obj := o.objects.find(o.Object(r))
		o.treeRemove(obj, r)
		o.stream(obj, -1)
		if obj.chunks == 0 {
			o.bury(id, obj)
		}
	}
	o.forgetGhosts()
}

func (o *opc) Renumber(from, to Ref) {
	segment := *o.marks.At(from)
	*o.marks.At(to) = segment
	if segment == Loose {
		o.renumber(from, to)
		return
	}
	_, obj := o.objects.find(o.Object(from))
	*o.linkTo(obj, segment) = to
	*o.links.At(to) = *o.links.At(from)
}
