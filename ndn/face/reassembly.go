package face

import (
	"bytes"
	"cmp"
	"container/list"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	reassemblyTimeout = 500 * time.Millisecond
	// maxFragments is enough for the largest packet at the smallest MTU.
	maxFragments = 128
)

// sender tells the members of a group apart, whose sequence numbers may meet.
type sender struct {
	ip      netip.AddrPort
	station transport.MAC
}

// partial is a packet of which some fragments have come.
type partial struct {
	face     *Face
	sender   sender
	first    uint64 // the sequence number of fragment 0
	parts    [][]byte
	held     int
	size     int
	headers  ndn.Link
	deadline time.Time
	place    *list.Element
}

// reassembler joins the fragments of all the faces of a set. When it is full
// the oldest packet gives way, a face's own first, so lost fragments never
// block new ones and a flood on one face leaves the others their room.
type reassembler struct {
	set *Set

	mu    sync.Mutex
	queue list.List // of *partial, oldest first
	held  int
}

// add takes one fragment. If that completes a packet, it returns the packet
// and stores its headers in link.
func (r *reassembler) add(now time.Time, f *Face, from sender, payload []byte, frag ndn.Fragment, link *ndn.Link) []byte {
	if frag.Count > maxFragments {
		r.set.drop(DropFragment)
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.expire(now)
	p := r.partialFor(now, f, from, frag)
	if uint64(len(p.parts)) != frag.Count || p.parts[frag.Index] != nil {
		r.set.drop(DropFragment)
		return nil
	}
	p.keep(payload, frag.Index, link)
	r.held++
	switch {
	case p.size > r.set.limits.PacketSize:
		r.release(p)
		r.set.drop(DropOversized)
	case p.held == len(p.parts):
		r.release(p)
		*link = p.headers
		return slices.Concat(p.parts...)
	default:
		r.trim(f)
	}
	return nil
}

func (r *reassembler) partialFor(now time.Time, f *Face, from sender, frag ndn.Fragment) *partial {
	first := frag.Sequence - frag.Index
	for _, p := range slices.Backward(f.partials) {
		if p.first == first && p.sender == from {
			return p
		}
	}
	p := &partial{face: f, sender: from, first: first, parts: make([][]byte, frag.Count), deadline: now.Add(reassemblyTimeout)}
	p.place = r.queue.PushBack(p)
	f.partials = append(f.partials, p)
	return p
}

// keep takes headers from whichever fragment has them: senders differ.
func (p *partial) keep(payload []byte, index uint64, link *ndn.Link) {
	p.parts[index] = bytes.Clone(payload)
	p.held++
	p.size += len(payload)
	h := &p.headers
	if h.PitToken == nil {
		h.PitToken = bytes.Clone(link.PitToken)
	}
	h.CongestionMark, h.Nack = max(h.CongestionMark, link.CongestionMark), cmp.Or(h.Nack, link.Nack)
	h.NextHopFaceID = cmp.Or(h.NextHopFaceID, link.NextHopFaceID)
	h.NoCache, h.FromPeer, h.PeerHit = h.NoCache || link.NoCache, h.FromPeer || link.FromPeer, h.PeerHit || link.PeerHit
}

// trim brings f, and then the whole set, back within the limit.
func (r *reassembler) trim(f *Face) {
	own := 0
	for _, p := range f.partials {
		own += p.held
	}
	for own > r.set.limits.Fragments/8 && len(f.partials) > 1 {
		own -= f.partials[0].held
		r.discard(f.partials[0])
	}
	for r.held > r.set.limits.Fragments {
		r.discard(r.oldest())
	}
}

func (r *reassembler) oldest() *partial { return r.queue.Front().Value.(*partial) }

func (r *reassembler) expire(now time.Time) {
	for r.queue.Len() > 0 && now.After(r.oldest().deadline) {
		r.discard(r.oldest())
	}
}

// sweep counts what has timed out since the last fragment came.
func (r *reassembler) sweep(now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.expire(now)
}

// forget discards what a face that has gone left behind.
func (r *reassembler) forget(f *Face) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(f.partials) > 0 {
		r.discard(f.partials[0])
	}
}

func (r *reassembler) discard(p *partial) {
	r.release(p)
	r.set.dropped[DropFragment].Add(uint64(p.held))
}

func (r *reassembler) release(p *partial) {
	r.queue.Remove(p.place)
	r.held -= p.held
	at := slices.Index(p.face.partials, p)
	p.face.partials = slices.Delete(p.face.partials, at, at+1)
}
