package store

import (
	"testing"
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
	for range 2 * 24 { // counts are halved after 24 requests for each packet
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
	for range 4 { // a later chunk takes one request more than a packet by itself
		c.read(newcomer, 0, 50)
	}
	c.expect("packets asked for four times", c.held(newcomer, 0, 50), 48, 50)
	c.expect("the popular packets", c.held(popular, 0, 5), 5, 5)
}

func TestLFUHoldsOnToALoopFromItsSecondPass(t *testing.T) {
	c, f := newCache(t, LFU, 1000), newFile("f", 0, 1250)
	c.read(f, 0, 1250)
	c.expect("hits", c.read(f, 0, 1250), 900, 1000)
}
