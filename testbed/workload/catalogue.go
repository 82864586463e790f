package workload

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis/model"
)

// catalogue is the objects of one class. It stores none of them: all that
// there is to know about an object follows from its rank.
type catalogue struct {
	Class
	chunk   int64
	salt    uint64
	sampler *model.ZipfSampler
	turn    uint64 // the rank last read, in a loop
}

func newCatalogue(c Class, chunk int64) (catalogue, error) {
	sampler, err := model.NewZipfSampler(c.Objects, c.Zipf)
	return catalogue{Class: c, chunk: chunk, salt: xxhash.Sum64String(c.Name), sampler: sampler}, err
}

// reader is someone part of the way through an object.
type reader struct {
	next Request
	stop uint32        // the last segment that it will ask for
	pace time.Duration // between its requests
}

// newReader picks an object, and decides how far it will be read.
func (c *catalogue) newReader(rng *rand.Rand) reader {
	rank := c.pick(rng)
	size, bitrate := c.describe(rank)
	r := reader{next: firstChunk(rank, size, c.chunk)}
	r.stop = r.next.Last
	if r.stop > 0 && c.Impatience > 0 && rng.Float64() < c.Impatience {
		r.stop = rng.Uint32N(r.stop)
	}
	if bitrate > 0 {
		r.pace = seconds(8 * float64(c.chunk) / bitrate)
	}
	return r
}

func (c *catalogue) pick(rng *rand.Rand) uint64 {
	switch {
	case c.Loop:
		c.turn = c.turn%c.Objects + 1
		return c.turn
	case c.Zipf == 0:
		return rng.Uint64N(c.Objects) + 1
	}
	return c.sampler.Rank(rng)
}

// describe gives an object's size and its bit rate, which is 0 if it has none.
func (c *catalogue) describe(rank uint64) (size int64, bitrate float64) {
	size, bitrate = int64(c.Size), c.Bitrate.Mean
	if c.MaxSize == 0 && bitrate == 0 {
		return size, 0
	}
	var traits rand.PCG
	traits.Seed(c.salt, rank)
	if b := c.Bitrate; b.Deviation > 0 {
		uniform := float64(traits.Uint64()>>11) / (1 << 53)
		bitrate = min(max(b.Mean+b.Deviation*math.Sqrt2*math.Erfinv(2*uniform-1), b.Min), b.Max)
	}
	if len(c.Lengths) > 0 {
		length := c.Lengths[(rank-1)%uint64(len(c.Lengths))]
		size = int64(math.Ceil(length.Seconds() * bitrate / 8))
	} else if c.MaxSize > 0 {
		size += int64(traits.Uint64() % uint64(c.MaxSize-c.Size+1))
	}
	return size, bitrate
}

// meanReader estimates how many bytes a reader takes, and for how many seconds
// it stays. It works on a copy, so that a loop keeps its place.
func (c catalogue) meanReader() (bytes, stay float64) {
	const draws = 10000
	rng := rand.New(rand.NewPCG(c.salt, 0))
	for range draws {
		r := c.newReader(rng)
		bytes += float64(min((int64(r.stop)+1)*c.chunk, r.next.ObjectSize))
		stay += float64(r.stop) * r.pace.Seconds()
	}
	return bytes / draws, stay / draws
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
