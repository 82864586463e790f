package policy

const (
	// lossWindow is how many chunks in a row may be lost or late without the
	// next being taken for another reader's.
	lossWindow = 16
	// idleTicks, per packet in the pool, is when an object's readers are gone.
	idleTicks = 4
)

// object is the record of the chunks of one name.
//
// Published OPC takes a chunk only right after the last one held. That would
// drop the rest of an object after one loss, and all of it for a reader who
// seeks or a node that owns a share. Here any chunk is taken, unless the
// object is cut: it lost its tail while being fetched. The rest of that fetch
// could only be hit by a reader who missed all that lies between, and refusing
// it is where OPC gains on LRU.
type object struct {
	hash   uint64
	root   Ref
	chunks uint32 // 0 in a ghost, which is kept only to know that it is cut
	// head and tail are the extreme segments held. A ghost keeps its last head.
	head, tail uint32

	lead    uint32 // the highest segment offered
	stride  uint32 // the longest jump of lead: reordering, or other nodes' shares
	offered uint32 // the pool's clock at the last offer

	// reached is the segment after the highest hit since the tail was last read,
	// and reread the one after the highest hit since the object was refreshed.
	reached, reread uint32
	// refreshed and advanced are the pool's clock when the object was last
	// refreshed, and when reread last rose.
	refreshed, advanced uint32

	// Since the head was last hit: the times that lead has advanced, and the
	// times that it has done so with hits in between, up to liveRounds.
	grown  uint32
	rounds uint8
	chased bool // there was a hit since lead advanced

	cut      bool
	leading  bool // the last offer advanced lead
	complete bool // the last offer was the final chunk, and it was taken
	ends     bool // a FinalBlockId was seen
	live     bool
}

// noteOffer follows the fetching of the object.
func (o *object) noteOffer(k *Item, p *opc) {
	if int64(p.clock-o.offered) > idleTicks*p.packets {
		o.cut = false
	}
	o.offered, o.complete, o.ends = p.clock, false, o.ends || k.Ends
	o.leading = k.Segment > o.lead
	if !o.leading {
		return
	}
	o.stride, o.lead = max(o.stride, k.Segment-o.lead), k.Segment
	o.grown++
	if o.chased {
		o.rounds, o.chased = min(o.rounds+1, liveRounds), false
	}
}

// extends reports whether a segment continues what is held of a cut object,
// or starts a ghost again.
func (o *object) extends(segment uint32) bool {
	if o.chunks > 0 {
		return uint64(segment) <= uint64(o.tail)+uint64(o.stride)+lossWindow
	}
	disorder := min(max(o.stride, 1)-1, lossWindow)
	return !o.leading && uint64(segment) <= uint64(o.head)+uint64(disorder)
}

// noteHeld records a chunk that has been added to the tree.
func (o *object) noteHeld(k *Item) {
	o.head, o.tail = min(o.head, k.Segment), max(o.tail, k.Segment)
	o.cut = o.cut && o.tail < o.lead
	o.complete = k.Last
}

// noteHit reports whether a hit makes the object recent. Only progress towards
// the tail does, so a popular head cannot pin a tail that nobody reads; while
// readers go all the way, some reader is always making progress.
func (o *object) noteHit(segment, clock uint32) (progress bool) {
	o.chased = segment > o.head
	if !o.chased {
		o.grown, o.rounds = 0, 0
	}
	switch {
	case o.tail-segment <= min(lossWindow, o.chunks/8): // the tail, or a straggler after it
		o.reached = 0
	case segment >= o.reached:
		o.reached = segment + 1
	case segment >= o.reread:
		o.reread, o.advanced = segment+1, clock
		return false
	default:
		return false
	}
	return true
}

// inUse reports whether the least recent object deserves another turn: its
// tail is being read, or a reader is on the way there behind one who left. The
// readers of a popular head got as far as they go early in the turn.
func (o *object) inUse(clock uint32) bool {
	return o.reread > o.tail || o.reread > 0 && clock-o.advanced < (clock-o.refreshed)/4
}
