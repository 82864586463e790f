package store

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
	p := &o.pools[obj.pool]
	live := !obj.ends && (obj.rounds == liveRounds || int64(obj.grown) > liveFills*p.packets)
	if live == obj.live {
		return
	}
	p.stream(obj, -int64(obj.chunks))
	obj.live, obj.cut = live, false
	p.stream(obj, int64(obj.chunks))
	o.nominate(obj)
}

// stream counts packets that an object has gained, if it is live.
func (p *opcPool) stream(obj *object, packets int64) {
	if obj.live {
		p.streaming += packets
	}
}

// oversizedStream returns a large live stream, if they have too much of a pool.
func (o *opc) oversizedStream(pool int) *object {
	p := &o.pools[pool]
	if p.streaming <= p.packets/streamShare {
		return nil
	}
	return o.largestStream(pool)
}

func (o *opc) largestStream(pool int) *object {
	_, obj := o.objects.find(o.pools[pool].largest)
	if obj == nil || !obj.live || obj.chunks == 0 || int(obj.pool) != pool {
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
	if largest := o.largestStream(int(obj.pool)); largest == nil || obj.chunks > largest.chunks {
		o.pools[obj.pool].largest = obj.hash
	}
}
