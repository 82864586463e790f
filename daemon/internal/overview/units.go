package overview

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/analysis/live"
)

// unknown stands for a figure that is absent.
const unknown = "–"

type quantity interface{ int | int64 | uint64 | float64 }

func count[N quantity](n N) string { return humanize.Comma(int64(math.Round(float64(n)))) }

func size[N quantity](bytes N) string { return humanize.IBytes(uint64(bytes)) }

func percent(ratio float64) string { return fmt.Sprintf("%.1f%%", 100*ratio) }

func share(part, whole float64) string {
	if whole == 0 {
		return unknown
	}
	return percent(part / whole)
}

// points is a difference of ratios, with its sign unless it rounds to nothing.
func points(difference float64) string {
	if math.Abs(difference) < 0.0005 {
		return "0.0"
	}
	return fmt.Sprintf("%+.1f", 100*difference)
}

func ratio(e live.Estimate) string {
	if e.Ratio == nil {
		return unknown
	}
	return percent(e.Ratio.Requests)
}

func margin(e live.Estimate) string {
	if e.Ratio == nil || e.Ratio.Uncertainty == 0 {
		return ""
	}
	return fmt.Sprintf("±%.1f", 100*e.Ratio.Uncertainty)
}

func byteRatio(e live.Estimate) string {
	if e.Ratio == nil {
		return unknown
	}
	return percent(e.Ratio.Bytes)
}

func factor(f float64) string {
	if f < 1 {
		return fmt.Sprintf("1/%.0f", 1/f)
	}
	return fmt.Sprintf("×%.0f", f)
}

// period gives a length of time in one unit.
func period(seconds float64) string {
	value, unit := seconds*1000, "ms"
	switch {
	case seconds >= 2*86400:
		value, unit = seconds/86400, "days"
	case seconds >= 3600:
		value, unit = seconds/3600, "h"
	case seconds >= 60:
		value, unit = seconds/60, "min"
	case seconds >= 1:
		value, unit = seconds, "s"
	}
	if value >= 10 {
		value = math.Round(value)
	}
	return fmt.Sprintf("%g %s", math.Round(10*value)/10, unit)
}
