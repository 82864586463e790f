package plot

import (
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	gonum "gonum.org/v1/plot"
)

// An Axis describes one dimension of a chart.
type Axis struct {
	Label string `json:"label"`
	Bytes bool   `json:"bytes,omitempty"` // values are sizes
	Log   bool   `json:"-"`
	// Values are where the chart was computed, in rising order. A curve's Y has none.
	Values []float64 `json:"values,omitempty"`
}

func (a Axis) apply(to *gonum.Axis) {
	to.Label.Text = a.Label
	if a.Values != nil {
		to.Min, to.Max = slices.Min(a.Values), slices.Max(a.Values)
	}
	switch {
	case a.Log && to.Min > 0 && to.Min < to.Max:
		to.Scale = gonum.LogScale{}
		to.Tick.Marker = gonum.TickerFunc(a.decades)
	case a.Values == nil && to.Max > 0.7 && to.Max < 1.001:
		to.Min, to.Max = 0, 1 // a ratio
	case a.Values == nil:
		to.Min = 0
	}
}

// decades labels at most about six powers of ten, or 1, 2 and 5 times them on
// a short axis.
func (a Axis) decades(low, high float64) []gonum.Tick {
	span := math.Log10(high / low)
	every, multiples := int(math.Ceil(span/6)), []float64{1}
	if span <= 2.5 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []gonum.Tick
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for _, multiple := range multiples {
			tick := gonum.Tick{Value: multiple * math.Pow10(power)}
			if power%every == 0 {
				tick.Label = a.format(tick.Value)
			}
			if tick.Value >= low && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func (a Axis) format(value float64) string {
	switch {
	case a.Bytes:
		return humanize.SI(value, "B")
	case value >= 1000:
		return strings.ReplaceAll(humanize.SI(value, ""), " ", "")
	}
	return humanize.Ftoa(value)
}

// position maps low to 0 and high to 1.
func (a Axis) position(value, low, high float64) float64 {
	if a.Log {
		return math.Log(value/low) / math.Log(high/low)
	}
	return value / high
}
