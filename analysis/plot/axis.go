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
	// Names, if there are any, label the Values 0, 1, 2 and so on.
	Names []string `json:"names,omitempty"`
}

// place returns where a value is drawn. Logarithms are taken here, since gonum
// misplaces the label of a logarithmic axis and pads the chart for it.
func (a Axis) place(value float64) float64 {
	if a.Log {
		return math.Log10(value)
	}
	return value
}

func (a Axis) apply(to *gonum.Axis) {
	to.Label.Text = a.Label
	if a.Values != nil {
		to.Min, to.Max = a.place(slices.Min(a.Values)), a.place(slices.Max(a.Values))
	}
	switch {
	case a.Names != nil:
		var ticks gonum.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, gonum.Tick{Value: float64(i), Label: name})
		}
		to.Tick.Marker, to.Min, to.Max = ticks, -0.5, float64(len(ticks))-0.5
	case a.Log:
		to.Tick.Marker = gonum.TickerFunc(a.decades)
	case a.Values == nil && to.Max > 0.7 && to.Max < 1.001:
		to.Min, to.Max, to.Tick.Marker = 0, 1, gonum.TickerFunc(roundSteps) // a ratio
	case a.Values == nil:
		to.Min, to.Max, to.Tick.Marker = 0, 1.1*to.Max, gonum.TickerFunc(roundSteps)
	}
}

// roundSteps labels an axis from 0 in five to ten steps of 1, 2 or 5 times a power of ten.
func roundSteps(_, high float64) (ticks []gonum.Tick) {
	if high <= 0 {
		return nil
	}
	power := math.Pow10(int(math.Floor(math.Log10(high / 10))))
	step := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if high/(multiple*power) <= 10 {
			step = multiple * power
		}
	}
	for i := 0.0; i*step <= high; i++ {
		ticks = append(ticks, gonum.Tick{Value: i * step, Label: humanize.Ftoa(i * step)})
	}
	return ticks
}

// decades labels at most about six powers of ten, or 1, 2 and 5 times them on
// a short axis.
func (a Axis) decades(low, high float64) []gonum.Tick {
	const rounding = 1e-6
	every, multiples := max(int(math.Ceil((high-low)/6-rounding)), 1), []float64{1}
	if high-low <= 3 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []gonum.Tick
	for power := int(math.Floor(low)); float64(power) <= high+rounding; power++ {
		for _, multiple := range multiples {
			value := multiple * math.Pow10(power)
			tick := gonum.Tick{Value: min(max(a.place(value), low), high)}
			if power%every == 0 {
				tick.Label = a.format(value)
			}
			if math.Abs(tick.Value-a.place(value)) <= rounding {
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
