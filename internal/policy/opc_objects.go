package policy

import (
	"maps"
	"unsafe"

	"github.com/chestore/chestore/internal/dense"
)

const (
	// objectCost is a record, its place in a list, and its entry in a map that
	// has just grown.
	objectCost = int(unsafe.Sizeof(object{})+unsafe.Sizeof(neighbours{})) + 40
	// A ghost is needed for each reader of an evicted object.
	packetsPerGhost, leastGhosts = 64, 1024
)

// objectTable holds the objects in dense rows, and finds them by hash. Go's
// maps are seeded, and this one has no pointers for the collector to follow.
type objectTable struct {
	dense.Array[object]
	byHash map[uint64]uint32
	peak   int
}

func (t *objectTable) find(hash uint64) (uint32, *object) {
	if id := t.byHash[hash]; id != 0 {
		return id, t.At(id)
	}
	return 0, nil
}

func (t *objectTable) add(o object) uint32 {
	if t.byHash == nil {
		t.byHash = map[uint64]uint32{}
	}
	id := t.Push(o)
	t.byHash[o.hash] = id
	t.peak = max(t.peak, len(t.byHash))
	return id
}

// remove drops an object. The one that was last, if it is another, becomes id.
func (t *objectTable) remove(id uint32) {
	o := t.At(id)
	delete(t.byHash, o.hash)
	if last := t.Len(); last != id {
		*o = *t.At(last)
		t.byHash[o.hash] = id
	}
	t.Pop()
	if t.peak > 2*len(t.byHash)+leastGhosts { // a map never gives memory back
		t.byHash, t.peak = maps.Collect(maps.All(t.byHash)), len(t.byHash)
	}
}

// newObject makes a record for the object of k, as a ghost.
func (o *opc) newObject(k *Item) (uint32, *object) {
	o.ghosts++
	id := o.objects.add(object{hash: k.Object, lead: k.Segment, offered: o.clock, ends: k.Ends})
	o.pushRecent(groupFlag+id, o.groups.At(o.groups.Push(neighbours{})), ghostList)
	return id, o.objects.At(id)
}

// revive makes a ghost the most recent object, about to hold a segment.
func (o *opc) revive(id uint32, obj *object, segment uint32) {
	o.ghosts--
	o.held++
	obj.head, obj.tail, obj.reached = segment, segment, 0
	o.refresh(id, obj)
}

// bury deals with an object that has lost its last chunk.
func (o *opc) bury(id uint32, obj *object) {
	o.held--
	if !obj.cut {
		o.forget(id)
		return
	}
	o.ghosts++
	o.moveRecent(groupFlag+id, ghostList)
}

// forgetGhosts drops the ghosts that the pool is no longer charged for.
func (o *opc) forgetGhosts() {
	for ; o.ghosts > leastGhosts+o.packets/packetsPerGhost; o.ghosts-- {
		o.forget(o.oldest(ghostList) - groupFlag)
	}
}

func (o *opc) forget(id uint32) {
	o.unlink(o.groups.At(id))
	if last := o.groups.Len(); last != id {
		o.renumber(groupFlag+last, groupFlag+id)
	}
	o.groups.Pop()
	o.objects.remove(id)
}
