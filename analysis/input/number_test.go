package input

import (
	"strings"
	"testing"
)

func TestNumbersReadAsPeopleTypeThem(t *testing.T) {
	for _, c := range []struct {
		parse   func(string) (float64, error)
		good    map[string]float64
		refused map[string]string
	}{
		{ParseNumber,
			map[string]float64{"1M": 1e6, "1.1k": 1100, "2 G": 2e9, "1e6": 1e6, "1_000": 1000, "1,000,000": 1e6, "10,000": 1e4, "0.2": 0.2},
			map[string]string{"1,500": "write 1.500 or 1500", "1m": "1M", "-1": "want a number", "NaN": "want a number", "inf": "want a number", "": "want a number"}},
		{ParseRatio,
			map[string]float64{"60%": 0.6, "0.6": 0.6, "0,6": 0.6, "12.5 %": 0.125},
			map[string]string{"most": "60%", "NaN": "60%"}},
		{ParseBitRate,
			map[string]float64{"15Mb/s": 15e6, "1 Tbps": 1e12, "10mbit": 1e7, "540MB/s": 4320e6, "0": 0},
			map[string]string{"15mb/s": "15Mb/s", "15": "15Mb/s", "xMb/s": "xMb/s"}},
	} {
		for text, want := range c.good {
			if got, err := c.parse(text); got != want || err != nil {
				t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
			}
		}
		for text, want := range c.refused {
			if _, err := c.parse(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: error %v, want one with %q", text, err, want)
			}
		}
	}
}

func TestFilesTakeTheSameNumbers(t *testing.T) {
	var got struct {
		Objects uint64
		Target  float64
	}
	if err := DecodeYAML([]byte("objects: 1M\ntarget: 60%"), &got); err != nil || got.Objects != 1e6 || got.Target != 0.6 {
		t.Errorf("got %+v, %v", got, err)
	}
}
