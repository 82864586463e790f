package policy

import "unsafe"

const (
	// A follower asks for many refused chunks, and one that is recognised is
	// enough. So few are remembered: between one and two for so many packets.
	packetsPerRefusal, leastRefusals = 8, 256
	refusalOverhead                  = 2 * int(unsafe.Sizeof(refusal{})) / packetsPerRefusal
)

type refusal struct{ fingerprint, clock uint32 }

// refusals remembers some of the chunks lately refused.
type refusals []refusal

// repeat records that a chunk is being refused, and reports whether it was
// so lately that it would have been a hit, with room to spare.
func (r *refusals) repeat(hash uint64, p *opc) bool {
	if want := leastRefusals + int(p.packets/packetsPerRefusal); len(*r) < want || len(*r) > 2*want {
		*r = make(refusals, want*3/2)
	}
	slot := &(*r)[hash>>32*uint64(len(*r))>>32]
	before := *slot
	*slot = refusal{uint32(hash), p.clock}
	// A turn says little when one object has the pool to itself, hence the bounds.
	lately := min(max(int64(p.turn)/2, p.packets/8), p.packets/2)
	return before.fingerprint == slot.fingerprint && int64(p.clock-before.clock) <= lately
}
