package policy

// An object's packets form a treap by segment, so chunks that come in any order
// cost logarithmic time, and no memory beyond the two links that a packet has
// anyway: newer leads to higher segments, and older to lower ones.

// priority is a keyed hash, so no choice of segments makes a tree deep.
func (o *opc) priority(r Ref) uint64 { return mix(o.secret + uint64(*o.marks.At(r))) }

// towards is the link of packet r on the side of a segment.
func (o *opc) towards(r Ref, segment uint32) *Ref {
	if segment > *o.marks.At(r) {
		return &o.links.At(r).newer
	}
	return &o.links.At(r).older
}

// linkTo is the link that refers to a segment's packet, or to 0 if there is none.
func (o *opc) linkTo(obj *object, segment uint32) *Ref {
	link := &obj.root
	for *link != 0 && *o.marks.At(*link) != segment {
		link = o.towards(*link, segment)
	}
	return link
}

func (o *opc) treeInsert(obj *object, r Ref) {
	segment, priority := *o.marks.At(r), o.priority(r)
	link := &obj.root
	for *link != 0 && o.priority(*link) > priority {
		link = o.towards(*link, segment)
	}
	// What hung there is split into r's two subtrees.
	lower, higher := &o.links.At(r).older, &o.links.At(r).newer
	for rest := *link; rest != 0; {
		next := o.towards(rest, segment)
		if *o.marks.At(rest) < segment {
			*lower, lower = rest, next
		} else {
			*higher, higher = rest, next
		}
		rest = *next
	}
	*lower, *higher, *link = 0, 0, r
	obj.chunks++
}

func (o *opc) treeRemove(obj *object, r Ref) {
	segment := *o.marks.At(r)
	link := o.linkTo(obj, segment)
	lower, higher := o.links.At(r).older, o.links.At(r).newer
	for lower != 0 && higher != 0 {
		if o.priority(lower) > o.priority(higher) {
			*link, link = lower, &o.links.At(lower).newer
			lower = *link
		} else {
			*link, link = higher, &o.links.At(higher).older
			higher = *link
		}
	}
	*link = lower | higher
	obj.chunks--
	if obj.chunks == 0 {
		return
	}
	switch segment {
	case obj.head:
		obj.head = o.extreme(obj, 0)
	case obj.tail:
		obj.tail = o.extreme(obj, Loose)
	}
}

// extreme is the segment held that is nearest to an end of the range.
func (o *opc) extreme(obj *object, end uint32) uint32 {
	r := obj.root
	for next := r; next != 0; next = *o.towards(r, end) {
		r = next
	}
	return *o.marks.At(r)
}
