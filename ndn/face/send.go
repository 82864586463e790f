package face

import (
	"cmp"

	"github.com/chestore/chestore/ndn"
)

// Send queues a copy of an Interest or Data with its headers, which may be
// nil. If it cannot, it counts a drop and returns false.
func (f *Face) Send(packet []byte, headers *ndn.Link) bool {
	if headers != nil && headers.Empty() {
		headers = nil
	}
	l := f.link.Load()
	switch {
	case l == nil:
		return f.set.drop(DropSendFailed)
	case headers != nil && headers.Nack != 0 && (l.options.NoNacks || f.multiAccess):
		return false
	case l.bucket != nil && !l.bucket.take(len(packet)):
		return f.set.drop(DropReplyRate)
	case l.guest != nil:
		l = l.guest.linkFor(f, l, len(packet))
	}
	if l.marker != nil && l.marker.take() {
		var marked ndn.Link
		if headers != nil {
			marked = *headers
		}
		marked.CongestionMark, headers = 1, &marked
	}
	if !f.enqueue(l, packet, headers) {
		return f.set.drop(DropQueueFull)
	}
	var sent Traffic
	sent.count(packet, headers)
	f.out.add(sent)
	return true
}

func (f *Face) enqueue(l *link, packet []byte, headers *ndn.Link) bool {
	mtu := f.mtuOn(l)
	if r := f.reliability.Load(); mtu != 0 && r != nil {
		return f.enqueueFragments(l, packet, headers, r)
	}
	size := len(packet)
	if limit := cmp.Or(mtu, ndn.MaxPacketSize); headers != nil && size+ndn.MaxLinkOverhead > limit {
		var room [ndn.MaxLinkOverhead]byte
		size += len(ndn.AppendFrameHead(room[:0], size, headers, ndn.Fragment{}))
	}
	switch {
	case mtu != 0 && size > mtu:
		return f.enqueueFragments(l, packet, headers, nil)
	case size <= ndn.MaxPacketSize:
		return l.outbox.put(packet, headers, ndn.Fragment{}, l.to)
	}
	// An application would drop the connection over a longer frame, and cannot
	// reassemble. It matches by name, so only a Nack is lost without headers.
	return (headers == nil || headers.Nack == 0) && l.outbox.put(packet, nil, ndn.Fragment{}, l.to)
}

// enqueueFragments repeats the PIT token on every fragment, because YaNFD
// reads it from whichever arrives last. NFD reads all headers from the first.
// The frames are to be acknowledged unless r is nil.
func (f *Face) enqueueFragments(l *link, packet []byte, headers *ndn.Link, r *reliability) bool {
	var first, later ndn.Link
	if headers != nil {
		first, later.PitToken = *headers, headers.PitToken
	}
	room := f.mtuOn(l) - ndn.MaxLinkOverhead
	frag := ndn.Fragment{Count: uint64((len(packet) + room - 1) / room)}
	frag.Sequence = f.sequence.Add(frag.Count) - frag.Count
	for headers := &first; len(packet) > 0; headers = &later {
		part := packet[:min(room, len(packet))]
		if r != nil && !r.put(l, part, headers, frag) || r == nil && !l.outbox.put(part, headers, frag, l.to) {
			return false
		}
		packet = packet[len(part):]
		frag.Sequence++
		frag.Index++
	}
	return true
}

// Flush starts sending what is queued.
func (f *Face) Flush() {
	l := f.link.Load()
	if l == nil {
		return
	}
	if l.shared != nil {
		l.shared.flush()
	}
	l.outbox.flush()
	if l.marker != nil {
		l.marker.watch(f, l.outbox)
	}
}
