//go:build !small

package main

import (
	"fmt"
	"math"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// usualHeader is what a Data packet has beside its content: a name of some 40 bytes, its
// freshness, and a digest for a signature.
const usualHeader = 96

// footprint returns what the packets of an object take of a daemon's memory budget.
func footprint(chunk input.Size, policy string) (func(size float64) float64, error) {
	if chunk < 1 || chunk > ndn.MaxPacketSize-usualHeader {
		return nil, fmt.Errorf("--chunk %v: want 1 to %d bytes, which fit one packet", chunk, ndn.MaxPacketSize-usualHeader)
	}
	sizer, err := store.New(store.Policy(policy), store.Layout{})
	if err != nil { // a policy that only the planner has
		sizer, err = store.New(store.LRU, store.Layout{})
	}
	return func(size float64) float64 {
		full := max(math.Ceil(size/float64(chunk))-1, 0)
		last := min(max(size-full*float64(chunk), 0), float64(chunk))
		return full*float64(sizer.Charge(int(chunk)+usualHeader)) + float64(sizer.Charge(int(last)+usualHeader))
	}, err
}
