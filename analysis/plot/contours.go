package plot

import (
	"fmt"
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// contours draws a surface's lines of equal ratio, each with its label, which
// gonum's own contour plotter has no way to place.
type contours struct {
	chart Chart
	label draw.TextStyle
}

type vertex struct {
	at    vg.Point
	ratio float64
}

// Plot implements gonum's Plotter.
func (c contours) Plot(area draw.Canvas, p *gonum.Plot) {
	x, y := p.Transforms(&area)
	corner := func(i, j int) vertex {
		across, up := c.chart.X, c.chart.Y
		return vertex{vg.Point{X: x(across.place(across.Values[i])), Y: y(up.place(up.Values[j]))}, c.chart.Surface[i][j]}
	}
	for n, percent := range []float64{10, 20, 40, 60, 80, 95} {
		style := lineStyle(n)
		style.Dashes = nil
		var lines [][]vg.Point
		for i := range len(c.chart.X.Values) - 1 {
			for j := range len(c.chart.Y.Values) - 1 {
				if line := crossings(percent/100, corner(i, j), corner(i+1, j), corner(i+1, j+1), corner(i, j+1)); line != nil {
					lines = append(lines, line)
				}
			}
		}
		if len(lines) == 0 {
			continue
		}
		area.StrokeLines(style, lines...)
		// Labels are staggered along their lines, which often run close together.
		label := c.label
		label.Color, label.YAlign = style.Color, draw.YBottom
		at := lines[len(lines)*(n+1)/16][0]
		area.FillText(label, vg.Point{X: at.X + 2, Y: at.Y + 1}, fmt.Sprintf("%g%%", percent))
	}
}

// crossings returns where the edges of one cell pass through level.
func crossings(level float64, corners ...vertex) []vg.Point {
	var points []vg.Point
	for i, from := range corners {
		to := corners[(i+1)%len(corners)]
		if math.Signbit(from.ratio-level) != math.Signbit(to.ratio-level) {
			along := vg.Length((level - from.ratio) / (to.ratio - from.ratio))
			points = append(points, from.at.Add(to.at.Sub(from.at).Scale(along)))
		}
	}
	return points
}
