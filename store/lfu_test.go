package store

import (
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestLFUKeepsPopularPacketsThroughAScan(t *testing.T) {
	c, f := newCache(t, LFU, 200), newFile("f", 0, 200)
	for range 5 {
		c.read(f, 0, 200)
	}
	c.read(newFile("scan", 0, 2000), 0, 2000)
	c.expect("popular packets", c.held(f, 0, 200), 195, 200)
}

func TestLFUAdaptsWhenPopularityShifts(t *testing.T) {
	c, before, after := newCache(t, LFU, 100), newFile("f", 1, 100), newFile("f", 2, 100)
	for range 100 {
		c.read(before, 0, 100)
	}
	for range 2 * agePeriod {
		c.read(after, 0, 100)
	}
	c.expect("hits within two periods", c.read(after, 0, 100), 95, 100)
}

func TestLFULooksPastAPopularPacketForOneToEvict(t *testing.T) {
	c, popular, newcomer := newCache(t, LFU, 100), newFile("f", 1, 5), newFile("f", 2, 50)
	for range 10 {
		c.read(popular, 0, 5)
	}
	c.churn(95)
	for range 3 {
		c.read(newcomer, 0, 50)
	}
	c.expect("packets asked for three times", c.held(newcomer, 0, 50), 48, 50)
	c.expect("the popular packets", c.held(popular, 0, 5), 5, 5)
}

func TestSketchFollowsTheSizeOfItsPool(t *testing.T) {
	c := newCache(t, LFU, 4000)
	popular, sketch := numbered("popular", 0), &c.evictor.(*lfu).sketches[0]
	for range 9 {
		c.get(popular, ndn.Component{})
	}
	c.read(newFile("f", 0, 3000), 0, 3000)
	c.expect("a count taken while the sketch was small", int(sketch.count(c.table.hash(popular))), 9, 10)
	c.Erase(numbered("f", 0), 3000)
	c.expect("blocks for one packet", int(sketch.blocks.Len()), leastBlocks, 2*leastBlocks)
}
