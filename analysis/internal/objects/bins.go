package objects

import (
	"math"

	"github.com/chestore/chestore/analysis/model"
)

const (
	countSteps = 16 + 8*28 // each count below 16, then eight steps per doubling
	readSteps  = 24        // two steps per doubling, down from a whole span
)

// countStep numbers the ranges of counts that are treated alike.
func countStep(n uint32) int {
	if n < 16 {
		return int(n)
	}
	// A float's exponent and first three bits are a logarithm in eighths.
	return min(countSteps-1, 16+int(math.Float32bits(float32(n)/16)-math.Float32bits(1))>>20)
}

// readStep does the same for read times, given as a share of the span.
func readStep(delta float64) int {
	return min(readSteps-1, int(math.Float32bits(1)-math.Float32bits(float32(min(delta, 1))))>>22)
}

// bins gathers alike objects, so that solving takes no time per object.
type bins struct {
	index [countSteps][readSteps]uint16 // positions in sums, plus 1
	sums  model.Popularity              // Rate and ReadTime are times Count
}

// add counts an amount of objects that were read n times.
func (b *bins) add(amount float64, n uint32, delta float64) {
	if amount <= 0 {
		return
	}
	position := &b.index[countStep(n)][readStep(delta)]
	if *position == 0 {
		b.sums = append(b.sums, model.Bin{Size: 1})
		*position = uint16(len(b.sums))
	}
	sum := &b.sums[*position-1]
	sum.Count += amount
	sum.Rate += amount * float64(n)
	sum.ReadTime += amount * delta
}

// take empties b, and returns what it had, valid until the next add.
func (b *bins) take() model.Popularity {
	taken := b.sums
	for i := range taken {
		// Rounding must not turn a count of 1 into a little more or less.
		taken[i].Rate = math.Round(taken[i].Rate/taken[i].Count*1024) / 1024
		taken[i].ReadTime /= taken[i].Count
	}
	b.sums = b.sums[:0]
	clear(b.index[:])
	return taken
}
