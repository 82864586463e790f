package model

import (
	"math"
	"slices"
)

// A Bin is a set of objects that the models cannot tell apart.
type Bin struct {
	Count    float64 // how many objects; an estimate need not be whole
	Rate     float64 // requests for each of them per unit of time
	Size     float64 // the size of each
	ReadTime float64 // how long a reader takes over one; only OPC and looped replacement depend on it
	// Overhead is what holding one takes of a cache beyond its size.
	Overhead float64
}

// room is what holding one object takes of a cache.
func (b Bin) room() float64 { return b.Size + b.Overhead }

// Popularity is a catalogue and the requests for it. Concatenating two gives
// their mix.
type Popularity []Bin

// binWidth is the relative span of ranks, or of rates, that a bin may cover.
// It leaves the first 1,000 ranks of a power law exact, and hit ratios right
// to six decimals.
const binWidth = 0.002

// Zipf returns objects of size 1 whose rates fall as rank^−exponent and add up
// to 1.
func Zipf(objects, exponent float64) Popularity {
	return PowerLaw([]Piece{{LastRank: objects, Exponent: exponent}})
}

// A Piece of a power law runs from the end of the one before it to LastRank.
type Piece struct {
	LastRank, Exponent float64
}

// PowerLaw returns objects of size 1 whose rates follow the pieces, joined
// without steps, and add up to 1.
func PowerLaw(pieces []Piece) Popularity {
	var p Popularity
	done, joint, jointRate := 0.0, 1.0, 1.0
	for _, piece := range pieces {
		rate := func(rank float64) float64 { return jointRate * math.Pow(rank/joint, -piece.Exponent) }
		for done < piece.LastRank {
			count := min(max(math.Floor(done*binWidth), 1), piece.LastRank-done)
			mean := rate(done + 1)
			if count > 1 {
				edge := done + 0.5
				mean = rate(edge) * edge * powerArea(1+count/edge, piece.Exponent) / count
			}
			p = append(p, Bin{Count: count, Rate: mean, Size: 1})
			done += count
		}
		joint, jointRate = piece.LastRank, rate(piece.LastRank)
	}
	return p.Scale(1/p.Requests(), 1)
}

// Geometric returns objects of size 1, each ratio times as popular as the one
// before, with rates that add up to 1. The ratio is above 0 and at most 1.
func Geometric(objects, ratio float64) Popularity {
	if ratio == 1 {
		return Popularity{{Count: objects, Rate: 1 / objects, Size: 1}}
	}
	const negligible = 40 // after this many e-folds the rest shares one bin
	decay := -math.Log(ratio)
	var p Popularity
	for done := 0.0; done < objects; {
		count := objects - done
		if done*decay < negligible {
			count = min(max(math.Floor(binWidth/decay), 1), count)
		}
		share := math.Exp(-done*decay) * -math.Expm1(-count*decay)
		p = append(p, Bin{Count: count, Rate: share / count, Size: 1})
		done += count
	}
	return p.Scale(1/p.Requests(), 1)
}

// Scale returns p with its rates and sizes multiplied.
func (p Popularity) Scale(rate, size float64) Popularity {
	scaled := slices.Clone(p)
	for i := range scaled {
		scaled[i].Rate *= rate
		scaled[i].Size *= size
		scaled[i].Overhead *= size
	}
	return scaled
}

// Coarse merges neighbouring bins whose rates are within 5%. That makes a
// large catalogue about 25 times quicker to solve, and keeps hit ratios right
// to about four decimals: enough for a curve.
func (p Popularity) Coarse() Popularity {
	var merged Popularity
	var firstRate float64
	for _, b := range p {
		if n := len(merged); n > 0 && math.Abs(b.Rate-firstRate) <= 0.05*firstRate &&
			b.Size == merged[n-1].Size && b.Overhead == merged[n-1].Overhead && b.ReadTime == merged[n-1].ReadTime {
			last := &merged[n-1]
			last.Rate = (last.Rate*last.Count + b.Rate*b.Count) / (last.Count + b.Count)
			last.Count += b.Count
			continue
		}
		merged, firstRate = append(merged, b), b.Rate
	}
	return merged
}

// Requests is the total rate of requests.
func (p Popularity) Requests() float64 {
	return p.sum(func(b Bin) float64 { return b.Rate })
}

// Traffic is the total size requested per unit of time.
func (p Popularity) Traffic() float64 {
	return p.sum(func(b Bin) float64 { return b.Rate * b.Size })
}

// Volume is the capacity that holds the whole catalogue.
func (p Popularity) Volume() float64 { return p.sum(Bin.room) }

// sum adds f up over all objects.
func (p Popularity) sum(f func(Bin) float64) float64 {
	var total float64
	for _, b := range p {
		total += b.Count * f(b)
	}
	return total
}
