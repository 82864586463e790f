package engine

import (
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn/face"
)

// A routing daemon turns local fields on for its face. It is then told by which
// face each packet came, and may choose the face by which an Interest leaves.

// storeFaceID is what NFD gives as the face of a hit.
const storeFaceID = 254

// cameBy is the IncomingFaceId of a packet for one face, from another or, if that is nil, from the store.
func cameBy(to, from *face.Face) uint64 {
	switch {
	case !to.LocalFields():
		return 0
	case from == nil:
		return storeFaceID
	}
	return from.ID()
}

// SetFaces gives the set in which chosen next hops are looked up. It must precede the first packet.
func (f *Forwarder) SetFaces(faces *face.Set) { f.faces = faces }

// askChosenHop takes the place of peers, routes and strategy in [batch.fetchFor].
// As in NFD, an Interest for a face that cannot be used waits out its lifetime.
func (b *batch) askChosenHop(e *pit.Entry, in *pit.In, why occasion) (waits bool) {
	to, t := b.faces.Face(in.NextHop), travelOf(e, in)
	switch {
	case in.Passed || to == nil || !to.Up() || !t.mayLeaveBy(to):
	case in.Refusal(to) != 0:
		b.reject(e, in, in.Refusal(to))
		return false
	default:
		b.ask(e, in, why, false, to)
	}
	return true
}
