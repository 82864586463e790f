package daemon

import (
	"encoding/binary"
	"math/bits"
	"testing"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
)

// collidingName is the nth of any number of names with one xxhash. A short
// input is mixed in 8 bytes at a time by a step that can be undone, so the
// last 8 can be chosen to cancel whatever came before.
func collidingName(n uint64) ndn.Name {
	const prime1, prime2, prime4, prime5 = 0x9e3779b185ebca87, 0xc2b2ae3d27d4eb4f, 0x85ebca77c2b2ae63, 0x27d4eb2f165667c5
	inverse := func(odd uint64) uint64 {
		x := odd
		for range 5 {
			x *= 2 - odd*x
		}
		return x
	}
	name := binary.LittleEndian.AppendUint64([]byte("\x08\x16collid"), n)
	state := uint64(prime5 + 24)
	for _, lane := range []uint64{binary.LittleEndian.Uint64(name), n} {
		state = bits.RotateLeft64(state^bits.RotateLeft64(lane*prime2, 31)*prime1, 27)*prime1 + prime4
	}
	return binary.LittleEndian.AppendUint64(name, bits.RotateLeft64(state*inverse(prime1), -31)*inverse(prime2))
}

func TestNamesThatCollideInXXHashEachGetTheirOwnData(t *testing.T) {
	n, up := startWithUpstream(t)
	app, wires := n.app(), make([][]byte, 100)
	for i := range uint64(len(wires)) {
		if chunking.Identify(collidingName(i)) != chunking.Identify(collidingName(0)) {
			t.Fatal("the names do not collide")
		}
		app.express(ndn.Interest{Name: collidingName(i)})
		up.wantInterest(collidingName(i).String())
	}
	for i := range wires {
		wires[i] = up.publish(ndn.Data{Name: collidingName(uint64(i))})
		app.wantData(wires[i])
	}
	for i := range wires {
		app.express(ndn.Interest{Name: collidingName(uint64(i))})
		app.wantData(wires[i])
	}
	n.wantResults(Results{Miss: 100, MemoryHit: 100})
}
