package model

import (
	"cmp"
	"slices"
)

// LFU returns the policy that fills capacity with the most requested objects
// of p and holds no others. No policy does better by bytes on independent
// requests. It takes no account of the characteristic time.
func (p Popularity) LFU(capacity float64) Policy {
	byRate := p.byRate()
	// Objects above the cut are held; those exactly at it share what is left.
	var cut, shareAtCut float64
	for len(byRate) > 0 && byRate[0].Rate > 0 {
		tied := 1
		for tied < len(byRate) && byRate[tied].Rate == byRate[0].Rate {
			tied++
		}
		volume := byRate[:tied].Volume()
		if volume > capacity {
			cut, shareAtCut = byRate[0].Rate, capacity/volume
			break
		}
		capacity, byRate = capacity-volume, byRate[tied:]
	}
	return func(b Bin, _ float64) (hit, held float64) {
		switch {
		case b.Rate > cut:
			return 1, 1
		case b.Rate == cut:
			return shareAtCut, shareAtCut
		}
		return 0, 0
	}
}

// LFUCapacity returns the capacity at which [Popularity.LFU] reaches a byte hit ratio.
func (p Popularity) LFUCapacity(byteHitRatio float64) float64 {
	var capacity float64
	wanted := byteHitRatio * p.Traffic()
	for _, b := range p.byRate() {
		if wanted <= 0 || b.Rate == 0 {
			break
		}
		taken := min(b.Count, wanted/b.Rate/b.Size) * b.room()
		capacity, wanted = capacity+taken, wanted-b.Count*b.Size*b.Rate
	}
	return capacity
}

func (p Popularity) byRate() Popularity {
	sorted := slices.Clone(p)
	slices.SortFunc(sorted, func(a, b Bin) int { return cmp.Compare(b.Rate, a.Rate) })
	return sorted
}
