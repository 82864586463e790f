package policy

// A live stream is read at its new end, so keeping its prefix would be the
// worst choice, and its hits would keep it recent while it grew for ever. It
// loses its oldest chunks instead. An object that is taken for one by mistake
// is cached as LRU would until its head is hit or its end is seen.
const (
	// An object with no known end, and whose head goes unread, is live once it
	// has grown liveRounds times with hits in between, or by liveFills pools.
	liveRounds, liveFills = 2, 2
	// Streams give way first while they have more than a streamShare-th of a pool.
	streamShare = 4
)

// reclassify decides whether an object is a live stream.
func (o *opc) reclassify(obj *object) {
	live := !obj.ends && (obj.rounds == liveRounds || int64(obj.grown) > liveFills*o.packets)
	if live == obj.live {
		return
	}
	o.stream(obj, -int64(obj.chunks))
	obj.live, obj.cut = live, false
	o.stream(obj, int64(obj.chunks))
	o.nominate(obj)
}

// stream counts packets that an object has gained, if it is live.
func (o *opc) stream(obj *object, packets int64) {
	if obj.live {
		o.streaming += packets
	}
}

// oversizedStream returns a large live stream, if they have too much of the pool.
func (o *opc) oversizedStream() *object {
	if o.streaming <= o.packets/streamShare {
		return nil
	}
	return o.largestStream()
}

func (o *opc) largestStream() *object {
	_, obj := o.objects.find(o.largest)
	if obj == nil || !obj.live || obj.chunks == 0 {
		return nil
	}
	return obj
}

// nominate keeps track of the largest stream. It is told of each as it grows,
// which finds the largest soon enough without keeping them in order.
func (o *opc) nominate(obj *object) {
	if !obj.live {
		return
	}
	if largest := o.largestStream(); largest == nil || obj.chunks > largest.chunks {
		o.largest = obj.hash
	}
}
