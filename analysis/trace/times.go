package trace

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// timeLayouts leave out dates such as 01/02/2026, which can be read in two ways.
var timeLayouts = []string{
	"02/Jan/2006:15:04:05 -0700", "02/Jan/2006:15:04:05", "02/Jan/2006 15:04:05",
	time.RFC3339, "2006-01-02T15:04:05-0700", "2006-01-02T15:04:05",
	time.DateTime, "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05 -0700", "2006-01-02 15:04:05 MST",
	"2006/01/02 15:04:05", time.RFC1123, time.ANSIC,
}

// A clock reads the times of one file, which mostly repeat or keep their layout.
type clock struct {
	text     string
	time     time.Time
	layout   int
	failures int // in a row
}

// read returns the zero time for text that is none. A time without a zone is in UTC.
func (c *clock) read(text string) time.Time {
	const patience = 1000
	if text == c.text || c.failures > patience {
		return c.time
	}
	c.text, c.time = text, c.parse(text)
	c.failures++
	if !c.time.IsZero() {
		c.failures = 0
	}
	return c.time
}

func (c *clock) parse(text string) time.Time {
	if !strings.Contains(text, ":") {
		return unixTime(text)
	}
	for range timeLayouts {
		if t, err := time.Parse(timeLayouts[c.layout], text); err == nil {
			return t
		}
		c.layout = (c.layout + 1) % len(timeLayouts)
	}
	return time.Time{}
}

// unixTime tells seconds from milli-, micro- and nanoseconds by their number.
func unixTime(text string) time.Time {
	const year5138 = 1e11
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil || !(seconds >= 0 && seconds < year5138*1e9) {
		return time.Time{}
	}
	for seconds >= year5138 {
		seconds /= 1000
	}
	return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC()
}
