package policy

import (
	"math/rand/v2"
	"os"
	"testing"
)

// plays is object traffic. Each play is some viewers who follow each other through
// an object, and when one ends the next begins.
type plays struct {
	overlapping, viewers, apart, chunks, catalogue int
}

func (p plays) hitRatio(name string, capacity int) float64 {
	kind, _ := Named(name)
	c, rng := NewCache[struct{}](kind, int64(capacity)*1000), rand.New(rand.NewPCG(1, 2))
	type play struct{ object, lead int }
	playing, length := make([]play, p.overlapping), p.chunks+(p.viewers-1)*p.apart
	for i := range playing {
		playing[i] = play{rng.IntN(p.catalogue), -i * length / p.overlapping}
	}
	hits, requests := 0, 0
	for requests < 60*capacity {
		at := &playing[rng.IntN(len(playing))]
		for viewer := range p.viewers {
			if segment := at.lead - viewer*p.apart; segment >= 0 && segment < p.chunks {
				item := chunkOf(at.object, segment)
				item.Ends, item.Last = true, segment == p.chunks-1
				requests++
				if c.Request(item) {
					hits++
				}
			}
		}
		at.lead++
		if at.lead == length {
			*at = play{object: rng.IntN(1 + rng.IntN(p.catalogue))}
		}
	}
	return float64(hits) / float64(requests)
}

func TestOPCIsNeverMuchWorseThanLRUOnObjects(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	pick := func(values ...int) int { return values[rng.IntN(len(values))] }
	drawn := 30
	if os.Getenv("CHESTORE_LONG") == "1" {
		drawn = 300
	}
	cases, worst := []plays{{4, 5, 30, 2500, 1000}}, 0.0
	for range drawn {
		cases = append(cases, plays{pick(1, 4, 16), pick(1, 2, 5), pick(1, 10, 30, 100, 400), pick(10, 100, 600, 2500), pick(3, 30, 1000)})
	}
	for _, p := range cases {
		lru, opc := p.hitRatio("lru", 900), p.hitRatio("opc", 900)
		worst = max(worst, lru-opc)
		if opc < lru-0.02 {
			t.Errorf("%+v: OPC hits %.3f, and LRU %.3f", p, opc, lru)
		}
	}
	t.Logf("at worst OPC is %.3f below LRU", worst)
}
