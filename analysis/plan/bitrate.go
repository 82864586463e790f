package plan

import (
	"cmp"
	"errors"
	"math"
)

// BitRate is the pace at which objects are read. It differs between objects by
// a normal law, cut to the range from Min to Max.
type BitRate struct {
	Mean Bandwidth `yaml:"bitrate"`
	SD   Bandwidth `yaml:"bitrate_sd"`
	Min  Bandwidth `yaml:"bitrate_min"`
	Max  Bandwidth `yaml:"bitrate_max"`
}

// strata returns the mean rates of equally likely slices of the law, in bytes
// a second, or nil if no bit rate is given.
func (b BitRate) strata() ([]float64, error) {
	mean, sd := float64(b.Mean), float64(b.SD)
	switch {
	case b == BitRate{}:
		return nil, nil
	case mean == 0:
		return nil, errors.New("bitrate is missing: want the mean that the other bitrate settings refer to")
	case sd == 0:
		return []float64{mean}, nil
	}
	// Shares are written as erf(z/√2), which runs from −1 to 1.
	share := func(rate float64) float64 { return math.Erf((rate - mean) / sd / math.Sqrt2) }
	density := func(share float64) float64 {
		z := math.Erfinv(min(share, 1))
		return math.Exp(-z*z) / math.Sqrt(2*math.Pi)
	}
	low, high := share(float64(b.Min)), share(cmp.Or(float64(b.Max), math.Inf(1)))
	if high-low < 1e-6 {
		return nil, errors.New("no bit rate lies between bitrate_min and bitrate_max: want a range near bitrate")
	}
	rates := make([]float64, 5)
	step := (high - low) / float64(len(rates))
	for i := range rates {
		from := low + float64(i)*step
		rates[i] = mean + sd*(density(from)-density(from+step))/(step/2)
	}
	return rates, nil
}
