package store

import "github.com/chestore/chestore/chunking"

// An object's packets form a treap by segment, so chunks that come in any order
// cost logarithmic time, and no memory beyond the two links that a packet has
// anyway: newer leads to higher segments, and older to lower ones.

// priority is a keyed hash, so no choice of segments makes a tree deep.
func (o *opc) priority(r ref) uint64 { return chunking.Chunk(o.secret, *o.segments.At(r)).Key }

// towards is the link of packet r on the side of a segment.
func (o *opc) towards(r ref, segment uint32) *ref {
	if segment > *o.segments.At(r) {
		return &o.rows.At(r).newer
	}
	return &o.rows.At(r).older
}

// linkTo is the link that refers to a segment's packet, or to 0 if there is none.
func (o *opc) linkTo(obj *object, segment uint32) *ref {
	link := &obj.root
	for *link != 0 && *o.segments.At(*link) != segment {
		link = o.towards(*link, segment)
	}
	return link
}

func (o *opc) treeInsert(obj *object, r ref) {
	segment, priority := *o.segments.At(r), o.priority(r)
	link := &obj.root
	for *link != 0 && o.priority(*link) > priority {
		link = o.towards(*link, segment)
	}
	// What hung there is split into r's two subtrees.
	lower, higher := &o.rows.At(r).older, &o.rows.At(r).newer
	for rest := *link; rest != 0; {
		next := o.towards(rest, segment)
		if *o.segments.At(rest) < segment {
			*lower, lower = rest, next
		} else {
			*higher, higher = rest, next
		}
		rest = *next
	}
	*lower, *higher, *link = 0, 0, r
	obj.chunks++
}

func (o *opc) treeRemove(obj *object, r ref) {
	segment := *o.segments.At(r)
	link := o.linkTo(obj, segment)
	lower, higher := o.rows.At(r).older, o.rows.At(r).newer
	for lower != 0 && higher != 0 {
		if o.priority(lower) > o.priority(higher) {
			*link, link = lower, &o.rows.At(lower).newer
			lower = *link
		} else {
			*link, link = higher, &o.rows.At(higher).older
			higher = *link
		}
	}
	*link = lower | higher
	if obj.chunks--; obj.chunks == 0 {
		return
	}
	switch segment {
	case obj.head:
		obj.head = o.extreme(obj, 0)
	case obj.tail:
		obj.tail = o.extreme(obj, loose)
	}
}

// extreme is the segment held that is nearest to an end of the range.
func (o *opc) extreme(obj *object, end uint32) uint32 {
	r := obj.root
	for next := r; next != 0; next = *o.towards(r, end) {
		r = next
	}
	return *o.segments.At(r)
}

// drainTree visits a tree in order of segment. visit may relink the packet.
func (o *opc) drainTree(r ref, visit func(ref)) {
	if r == 0 {
		return
	}
	children := *o.rows.At(r)
	o.drainTree(children.older, visit)
	visit(r)
	o.drainTree(children.newer, visit)
}
