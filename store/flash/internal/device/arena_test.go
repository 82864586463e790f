package device

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/chestore/chestore/store/flash/internal/format"
)

func TestAnArenasBuffersAreAlignedAndNeverOverlap(t *testing.T) {
	a, random := Arena{Size: 32 * ArenaUnit}, rand.New(rand.NewPCG(1, 2))
	var held [][]byte
	give := func(i int) {
		if b := held[i]; bytes.Count(b, b[:1]) != len(b) {
			t.Fatal("a buffer was written over")
		}
		a.Give(held[i])
		held = slices.Delete(held, i, i+1)
	}
	for n := range 1000 {
		size := (1 + random.IntN(24)) * format.Block
		b := a.Take(size)
		if len(b) != size || address(b)%format.Block != 0 {
			t.Fatalf("got %d bytes at %#x, want %d on a block boundary", len(b), address(b), size)
		}
		copy(b, bytes.Repeat([]byte{byte(n)}, size))
		for held = append(held, b); len(held) > 1+n%16; { // at times more than it has room for
			give(random.IntN(len(held)))
		}
	}
	for len(held) > 0 {
		give(0)
	}
	if address(a.Take(a.Size)) != address(a.memory) {
		t.Error("some of the arena did not come back")
	}
}
