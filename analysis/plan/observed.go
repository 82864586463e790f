package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/internal/objects"
)

var errTwoWorkloads = errors.New("an observed workload cannot be combined with a mix or with classes")

// Fit returns w with the catalogue that fits a trace: its Zipf exponent, number
// of objects and their mean size. Whatever w says itself stays as it is. A law
// has no order of requests, so plans from it leave out the trace's locality.
func (w Workload) Fit(source Trace) (Workload, error) {
	if w.Mix != "" || w.Classes != nil {
		return w, errTwoWorkloads
	}
	f, err := newFeed(source, 0)
	if err != nil {
		return w, err
	}
	// An estimator learns from several fills of its pool: so, here, from everything.
	estimator := objects.New([]analysis.Pool{{Memory: math.MaxInt64}}, []analysis.Class{{Name: "trace"}})
	if _, err := f.drain(estimator.Observe); err != nil {
		return w, err
	}
	estimator.Refresh()
	mix := estimator.Forecast(0).Mix
	if mix.Zipf == 0 && w.Zipf == nil {
		return w, errors.New("too few names of the trace repeat to fit a Zipf law: want a longer trace, or a zipf exponent")
	}
	var size float64
	if f.sized {
		size = mix.ObjectBytes * f.grain
	}
	w.Catalogue = w.over(observedCatalogue(mix, size))
	return w, nil
}

func observedCatalogue(mix analysis.Mix, objectSize float64) Catalogue {
	return Catalogue{
		Objects:    max(math.Round(mix.Objects), 1),
		Zipf:       new(math.Round(mix.Zipf*1000) / 1000),
		ObjectSize: input.Size(math.Ceil(objectSize)),
	}
}

// Table lists the classes of a workload with Zipf popularity, such as an observed one.
func (w Workload) Table() Table {
	t := Table{Columns: []string{"class", "share", "objects", "zipf", "object size"}}
	classes, _ := w.classes() // solving reports what is wrong
	var shares float64
	for _, c := range classes {
		shares += c.Share
	}
	for _, c := range classes {
		var zipf, size Cell
		if c.Zipf != nil {
			zipf = Ratio(*c.Zipf)
			if *c.Zipf == 0 {
				t.Notes = append(t.Notes, fmt.Sprintf("Class %q shows no skew, or too few repeats: its objects count as equally popular, and as all there are.", c.Name))
			}
		}
		if c.ObjectSize > 0 {
			size = InBytes.cell(float64(c.ObjectSize))
		}
		t.Add(Text(c.Name), Ratio(c.Share/shares), InObjects.cell(c.Objects), zipf, size)
	}
	return t
}
