package plan

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/model"
)

// copies tallies what the nodes of a tree hold, taking them as independent.
type copies struct {
	nowhere          []float64 // by bin, the chance that no node so far holds an object
	stored, distinct float64
}

func newCopies(p model.Popularity) *copies {
	return &copies{nowhere: slices.Repeat([]float64{1}, len(p))}
}

// add counts a level of equal nodes in, and returns its redundancy.
func (c *copies) add(arriving model.Popularity, s state, nodes float64) float64 {
	var stored, distinct float64
	for i, b := range arriving {
		_, held := s.policy(b, s.time)
		firstFound := c.nowhere[i] * -math.Expm1(nodes*math.Log1p(-min(held, 1)))
		c.nowhere[i] -= firstFound
		stored += b.Count * b.Size * held * nodes
		distinct += b.Count * b.Size * firstFound
	}
	c.stored += stored
	c.distinct += distinct
	return surplus(stored, distinct)
}

func surplus(stored, distinct float64) float64 {
	if stored <= distinct {
		return 0
	}
	return 1 - distinct/stored
}
