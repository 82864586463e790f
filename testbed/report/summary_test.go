package report

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestSeedsBecomeMeansWithStudentsIntervals(t *testing.T) {
	var runs []*Run
	for _, packets := range []int{100, 1000} {
		for seed, ratio := range []float64{0.1, 0.2, 0.3} {
			row := Row{Scope: WholeLevel, Level: "edge", Class: AllClasses, HitRatio: map[Source]float64{Measured: ratio, Che: 0.25}}
			if seed > 0 {
				row.HitRatio[Reuse] = 0.2
			}
			runs = append(runs, &Run{Settings: []string{fmt.Sprint("packets=", packets), fmt.Sprint("workload.seed=", seed)}, Rows: []Row{row}})
		}
	}
	summary := Summarize(runs)
	if len(summary) != 2 || summary[1].Seeds != 3 || len(summary[1].HitRatio) != 2 {
		t.Fatalf("got %+v; want two points of three seeds, without the model that one run lacks", summary)
	}
	const t975 = 4.3027 // with two degrees of freedom
	if got := summary[1].HitRatio[Measured]; math.Abs(got.Mean-0.2) > 1e-9 || math.Abs(got.Margin-t975*0.1/math.Sqrt(3)) > 1e-4 {
		t.Errorf("got %+v", got)
	}
	charts := summary.Charts()
	if len(charts) != 1 || !slices.Equal(charts[0].X.Values, []float64{100, 1000}) || len(charts[0].Series[0].Margins) != 2 {
		t.Errorf("got %+v", charts)
	}
}
