package plot

import (
	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// addPoints draws the i-th series of a chart as marks. Open shapes stay visible where they coincide.
func addPoints(p *gonum.Plot, points plotter.XYs, series Series, i int) error {
	marks, err := plotter.NewScatter(points)
	if err != nil {
		return err
	}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	marks.GlyphStyle = draw.GlyphStyle{Color: lineStyle(i).Color, Radius: 2.5, Shape: shapes[i%len(shapes)]}
	p.Add(marks)
	p.Legend.Add(series.Name, marks)
	return nil
}

// addMargins draws the intervals of the i-th series, if it has any, on an axis that is not logarithmic.
func addMargins(p *gonum.Plot, points plotter.XYs, series Series, i int) error {
	if len(series.Margins) != len(points) {
		return nil
	}
	margins := make(plotter.YErrors, len(points))
	for j, margin := range series.Margins {
		margins[j].Low, margins[j].High = margin, margin
	}
	bars, err := plotter.NewYErrorBars(struct {
		plotter.XYs
		plotter.YErrors
	}{points, margins})
	if err != nil {
		return err
	}
	bars.Color, bars.CapWidth = lineStyle(i).Color, 8
	p.Add(bars)
	return nil
}
