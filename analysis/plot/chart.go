package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Chart is one panel: curves over X, or the contours of a Surface.
type Chart struct {
	Title  string   `json:"title,omitempty"`
	X      Axis     `json:"x"`
	Y      Axis     `json:"y"`
	Series []Series `json:"series,omitempty"`
	// Surface[i][j] is a ratio at X.Values[i] and Y.Values[j]. Both axes are logarithmic.
	Surface [][]float64 `json:"surface,omitempty"`
}

// A Series is a curve with one value for each of the chart's X.Values.
type Series struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
	// Margins, if there are any, give an interval on either side of each value.
	Margins []float64 `json:"margins,omitempty"`
	// Points draws the values as marks, with no line between them.
	Points bool `json:"-"`
}

// Save draws the charts two abreast, in the format that path's extension names.
func Save(path string, charts []Chart) error {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if format != "svg" && format != "png" {
		return fmt.Errorf("plot file %q: want a name that ends in .svg or .png", path)
	}
	const width, height, gap = 15 * vg.Centimeter, 10.5 * vg.Centimeter, 3 * vg.Millimeter
	tiles := draw.Tiles{
		Cols: min(len(charts), 2), Rows: (len(charts) + 1) / 2,
		PadX: 2 * gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: 2 * gap,
	}
	canvas := newCanvas(width*vg.Length(tiles.Cols), height*vg.Length(tiles.Rows), format)
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for i, chart := range charts {
		if err := chart.draw(tiles.At(page, i%2, i/2)); err != nil {
			return fmt.Errorf("plot %q: %w", chart.Y.Label, err)
		}
	}
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		return err
	}
	return os.WriteFile(path, image.Bytes(), 0o666)
}

func newCanvas(width, height vg.Length, format string) vg.CanvasWriterTo {
	const dotsPerInch = 150
	if format == "svg" {
		return vgsvg.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
}

func (c Chart) draw(area draw.Canvas) error {
	p := gonum.New()
	p.Title.Text = c.Title
	if c.Surface != nil {
		p.Title.Text += ": hit ratio of both levels"
	}
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant, style.Font.Size = "Sans", 11
	}
	p.Title.TextStyle.Font.Size, p.Title.Padding, p.Legend.Padding = 13, 6, 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 232}, color.Gray{Y: 232}
	p.Add(grid)
	if c.Surface != nil {
		p.Add(contours{c, p.Legend.TextStyle})
	} else if err := c.addCurves(p); err != nil {
		return err
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	c.placeLegend(p)
	p.Draw(area)
	return nil
}

func (c Chart) addCurves(p *gonum.Plot) error {
	for i, series := range c.Series {
		var points plotter.XYs
		for j, y := range series.Values {
			if y > 0 || !c.Y.Log {
				points = append(points, plotter.XY{X: c.X.place(c.X.Values[j]), Y: c.Y.place(y)})
			}
		}
		if c.X.Names != nil { // side by side, so that no interval hides another
			for j := range points {
				points[j].X += 0.4 * ((float64(i)+0.5)/float64(len(c.Series)) - 0.5)
			}
		}
		if err := addMargins(p, points, series, i); err != nil {
			return err
		}
		if series.Points {
			if err := addPoints(p, points, series, i); err != nil {
				return err
			}
			continue
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return err
		}
		line.LineStyle = lineStyle(i)
		p.Add(line)
		if len(c.Series) > 1 {
			p.Legend.Add(series.Name, line)
		}
	}
	return nil
}

// placeLegend finds a corner where the legend hides no curve, or else makes
// room above them all.
func (c Chart) placeLegend(p *gonum.Plot) {
	if len(c.Series) < 2 {
		return
	}
	const width, lineHeight = 0.4, 0.07 // as shares of the plot
	height, span := min(lineHeight*float64(len(c.Series)), 0.5), p.Y.Max-p.Y.Min
	within := func(share, size float64, atStart bool) bool {
		return atStart && share < size || !atStart && share > 1-size
	}
	for _, corner := range []struct{ left, top bool }{{true, true}, {false, false}, {false, true}, {true, false}} {
		hides := false
		for _, series := range c.Series {
			for j, value := range series.Values {
				x, y := float64(j)/float64(len(series.Values)-1), (c.Y.place(value)-p.Y.Min)/span
				hides = hides || within(x, width, corner.left) && within(y, height, !corner.top)
			}
		}
		if !hides {
			p.Legend.Left, p.Legend.Top = corner.left, corner.top
			return
		}
	}
	p.Legend.Left, p.Legend.Top, p.Y.Max = true, true, p.Y.Min+span/(1-height)
}

// lineStyle varies both colour and dashes, so that curves which coincide stay
// visible. The colours are Okabe and Ito's, safe for colour-blind readers.
func lineStyle(i int) draw.LineStyle {
	colours := []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	dashes := [][]vg.Length{nil, {6, 3}, {2, 2}, {8, 3, 2, 3}}
	return draw.LineStyle{Color: colours[i%len(colours)], Dashes: dashes[i%len(dashes)], Width: 1.4}
}
