package store

import (
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/ndn"
)

// In most of these tests the store has room for 200 chunks, less one for the
// records of the objects, and it is full before they begin.
func fullCache(t *testing.T) cache {
	c := newCache(t, OPC, 200)
	c.churn(200)
	return c
}

func TestOPCKeepsTheHeadOfAnObjectLargerThanTheStore(t *testing.T) {
	for _, chunks := range []int{250, 0} { // with and without a FinalBlockId
		c, f := fullCache(t), newFile("f", 0, chunks)
		c.read(f, 0, 250)
		for range 5 {
			c.expect("hits in a pass", c.read(f, 0, 250), 199, 200)
		}
		c.expect("chunks of the head", c.held(f, 0, 199), 199, 199)
	}
}

func TestOPCKnowsAllThreeSegmentConventions(t *testing.T) {
	for _, segment := range []func(n byte) ndn.Name{
		func(n byte) ndn.Name { return numbered("f", 0).Append(ndn.Segment, []byte{n}) },
		func(n byte) ndn.Name { return numbered("f", 0).Append(33, []byte{n}) },
		func(n byte) ndn.Name { return numbered("f", 0).Append(ndn.Generic, []byte{0, n}) },
	} {
		c, hits := fullCache(t), 0
		for n := range 500 {
			hits += c.get(segment(byte(n%250)), ndn.Component{})
		}
		c.expect("hits under "+segment(0).String(), hits, 199, 200)
	}
}

func TestOPCTrimsTheTailOfTheLeastRecentObject(t *testing.T) {
	c, a, b := fullCache(t), newFile("f", 1, 99), newFile("f", 2, 100)
	c.read(a, 0, 99)
	c.read(b, 0, 100)
	c.read(a, 0, 99)
	c.churn(40)
	c.expect("the object that was hit", c.held(a, 0, 99), 99, 99)
	c.expect("the other's head", c.held(b, 0, 60), 60, 60)
	c.expect("the other's tail", c.held(b, 60, 100), 0, 0)
}

func TestOPCRefusesTheRestOfAFetchWhoseHeadItEvicted(t *testing.T) {
	c, f := fullCache(t), newFile("f", 0, 500)
	for n := range 300 { // its own chunks do not keep it recent
		c.read(f, n, n+1)
		c.churn(4)
	}
	c.expect("chunks of the first fetch", c.held(f, 0, 300), 0, 0)
	for n := range 20 {
		c.read(f, n, n+1)
		c.read(f, 300+n, 301+n)
	}
	c.expect("chunks of a new reader", c.held(f, 0, 20), 20, 20)
	c.expect("later chunks of the first", c.held(f, 20, 500), 0, 0)
}

func TestOPCCopesWithLossReorderingAndRetransmission(t *testing.T) {
	c, f, rng := fullCache(t), newFile("f", 0, 250), rand.New(rand.NewPCG(1, 2))
	for pass := range 4 {
		hits, due := 0, map[int][]int{}
		for now := range 400 {
			switch {
			case now >= 250:
			case c.lookUp(f.segment(now)):
				hits++
			case now == 0 || rng.IntN(20) == 0: // lost, asked for again, and then both answers come
				due[now+100], due[now+101] = append(due[now+100], now), append(due[now+101], now)
			default:
				at := now + rng.IntN(30)
				due[at] = append(due[at], now)
			}
			for _, n := range due[now] {
				c.fetch(f.segment(n), f.final())
			}
		}
		if pass > 0 {
			c.expect("hits in a pass", hits, 199, 200)
		}
	}
	c.expect("chunks of the head", c.held(f, 0, 199), 199, 199)
}

func TestOPCCachesReadersWhoSeekOrLeaveEarly(t *testing.T) {
	c, f := fullCache(t), newFile("f", 0, 5000)
	for _, from := range []int{3000, 0, 4500, 1000} {
		c.read(f, from, from+40)
		c.expect("hits of the next reader there", c.read(f, from, from+40), 40, 40)
	}

	// In an object that was evicted while being fetched, a seek looks like more
	// of that fetch until a second reader comes.
	c.churn(200)
	c.read(f, 2000, 2040)
	c.read(f, 2000, 2040)
	c.expect("hits of the third reader", c.read(f, 2000, 2040), 38, 40)

	c.churn(1100)
	c.read(f, 4000, 4040)
	c.expect("hits once that fetch has stopped", c.read(f, 4000, 4040), 40, 40)
}

func TestOPCLetsANewVersionReplaceTheOld(t *testing.T) {
	c, name := fullCache(t), ndn.MustParseName("/f")
	old, renewed := file{name.AppendNumber(ndn.Version, 1), 150}, file{name.AppendNumber(ndn.Version, 2), 180}
	for range 5 {
		c.read(old, 0, 150)
	}
	c.expect("hits on first reading the new version", c.read(renewed, 0, 180), 0, 0)
	c.expect("hits on reading it again", c.read(renewed, 0, 180), 180, 180)
}

func TestOPCWorksOnANodesShareOfAnObject(t *testing.T) {
	c, f, rng := fullCache(t), newFile("f", 0, 1<<20), rand.New(rand.NewPCG(1, 2))
	var runs []int // 16 runs of 16 segments, far apart and none at the start
	for at := 0; len(runs) < 16; runs = append(runs, at) {
		at += 16 * (1 + rng.IntN(20))
	}
	pass := func() (hits int) {
		for _, at := range runs {
			hits += c.read(f, at, at+16)
		}
		return hits
	}
	pass()
	c.expect("hits", pass(), 199, 200)
	c.churn(250)
	c.expect("hits after it was evicted", pass(), 0, 0)
	c.expect("hits in the next pass", pass(), 199, 200)
}

func TestOPCKeepsCachingLiveStreamsWithoutLettingThemTakeOver(t *testing.T) {
	for _, streams := range []int{1, 5} {
		c, f, hits := fullCache(t), newFile("f", 0, 100), 0
		c.read(f, 0, 100)
		for n := range 1000 {
			for i := range streams {
				c.read(newFile("live", i, 0), 7000+n, 7001+n)
				if n >= 4 {
					hits += c.read(newFile("live", i, 0), 6996+n, 6997+n)
				}
			}
		}
		c.expect("hits of viewers just behind", hits, 996*streams, 996*streams)
		c.expect("chunks of an idle object", c.held(f, 0, 100), 100, 100)
	}
}

func TestOPCCachesAStreamThatWasWatchedAloneAtFirst(t *testing.T) {
	for _, alone := range []int{300, 2000} {
		c, stream, hits := fullCache(t), newFile("live", 0, 0), 0
		c.read(stream, 0, alone)
		for n := alone; n < alone+500; n++ {
			c.read(stream, n, n+1)
			hits += c.read(stream, n-4, n-3)
		}
		c.expect("hits of a second viewer", hits, 485, 500)
	}
}

func TestOPCDoesNotLetAPopularHeadPinItsTail(t *testing.T) {
	c, f := fullCache(t), newFile("f", 0, 150)
	c.read(f, 0, 150)
	c.read(f, 0, 150)
	for range 40 {
		c.expect("hits on the head", c.read(f, 0, 10), 10, 10)
		c.churn(10)
	}
	c.expect("chunks of the tail", c.held(f, 10, 150), 0, 0)
}

func TestOPCKeepsTheWayAheadOfAReaderWhenTheOneInFrontLeaves(t *testing.T) {
	c, f, hits := fullCache(t), newFile("f", 0, 150), 0
	c.read(f, 0, 150)
	c.read(f, 0, 120)
	for n := range 150 {
		hits += c.read(f, n, n+1)
		c.churn(4)
	}
	c.expect("hits", hits, 150, 150)
}

func TestOPCKeepsAWholeObjectForSlowReaders(t *testing.T) {
	c, f, hits := fullCache(t), newFile("f", 0, 100), 0
	c.read(f, 0, 100)
	for n := range 400 { // three readers at a time, each slower than the store turns over
		for _, ahead := range []int{0, 30, 60} {
			hits += c.read(f, (n+ahead)%100, (n+ahead)%100+1)
		}
		c.churn(2)
	}
	c.expect("hits", hits, 1200, 1200)
}

func TestLoopedReplacementIsAMissingHeadBeforeHeldChunks(t *testing.T) {
	c, f, other := newCache(t, LRU, 200), newFile("f", 1, 100), newFile("f", 2, 100)
	c.read(f, 0, 100)
	c.churn(150)
	if !c.Looped(f.segment(0)) || c.Looped(f.segment(1)) || c.Looped(other.segment(0)) || c.Looped(f.name) {
		t.Error("with half the object evicted, only its first chunk is a looped replacement")
	}
	c.churn(50)
	if c.Looped(f.segment(0)) {
		t.Error("nothing is held of the object")
	}
}
