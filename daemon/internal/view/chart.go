package view

import (
	"fmt"
	"math"
	"strings"
)

// Chart is ratios, from 0 to 1, along an axis that also runs from 0 to 1.
type Chart struct {
	// Description is read out in its place.
	Description string
	Series      []Series
	Ticks       []Tick
}

// Series is one line. Style is its CSS class.
type Series struct {
	Name, Style string
	Points      []Point
}

// Point is one value. A Y of NaN breaks the line, and a Spread draws a band
// that far above and below it.
type Point struct{ X, Y, Spread float64 }

// Tick labels a place on an axis.
type Tick struct {
	At    float64
	Label string
}

// drawing is a chart in percentages of its box, from the top left, so that it
// takes any width without its text being scaled.
type drawing struct {
	Description    string
	Lines          []line
	XTicks, YTicks []Tick
}

type line struct{ Name, Style, Path, Band string }

func (c *Chart) draw() drawing {
	d := drawing{Description: c.Description}
	low, high, step := c.scale()
	y := func(v float64) float64 { return 100 * (high - min(max(v, low), high)) / (high - low) }
	for v := low; v < high+step/2; v += step {
		d.YTicks = append(d.YTicks, Tick{y(v), fmt.Sprintf("%.0f%%", 100*v)})
	}
	for _, t := range c.Ticks {
		d.XTicks = append(d.XTicks, Tick{100 * t.At, t.Label})
	}
	for _, s := range c.Series {
		var path, above strings.Builder
		below, move := "", true
		for _, p := range s.Points {
			if math.IsNaN(p.Y) {
				move = true
				continue
			}
			if move { // and draw nothing, so that a point on its own shows as a dot
				fmt.Fprintf(&path, "M%.2f %.2f", 100*p.X, y(p.Y))
			}
			fmt.Fprintf(&path, "L%.2f %.2f", 100*p.X, y(p.Y))
			move = false
			if p.Spread > 0 {
				fmt.Fprintf(&above, "%.2f,%.2f ", 100*p.X, y(p.Y+p.Spread))
				below = fmt.Sprintf("%.2f,%.2f ", 100*p.X, y(p.Y-p.Spread)) + below
			}
		}
		if path.Len() > 0 {
			d.Lines = append(d.Lines, line{s.Name, s.Style, path.String(), above.String() + below})
		}
	}
	return d
}

// scale is round bounds that hold every point with three points of ratio to
// spare, so that noise does not look like a gap.
func (c *Chart) scale() (low, high, step float64) {
	low, high = 1, 0
	for _, s := range c.Series {
		for _, p := range s.Points {
			if !math.IsNaN(p.Y) {
				low, high = min(low, p.Y), max(high, p.Y)
			}
		}
	}
	if low > high {
		return 0, 1, 0.25
	}
	low, high = max(low-0.03, 0), min(high+0.03, 1)
	for _, step = range []float64{0.05, 0.1, 0.2} {
		if high-low <= 4*step {
			break
		}
	}
	return math.Floor(low/step) * step, math.Ceil(high/step) * step, step
}
