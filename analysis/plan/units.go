package plan

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/chestore/chestore/analysis/input"
)

// Capacity is the size of a cache: bytes if it was written with a unit, and a
// number of objects if without. The zero value is one that was not given.
type Capacity struct {
	amount         float64
	inBytes, given bool
}

// Bytes returns a capacity in bytes.
func Bytes(n float64) Capacity { return Capacity{amount: n, inBytes: true, given: true} }

// Objects returns a capacity in objects.
func Objects(n float64) Capacity { return Capacity{amount: n, given: true} }

// UnmarshalText reads a form such as "1000", "1e6" or "512MiB".
func (c *Capacity) UnmarshalText(text []byte) error {
	size, err := input.ParseSize(string(text))
	if err != nil {
		return err
	}
	written := strings.TrimSpace(string(text))
	*c = Capacity{amount: float64(size), inBytes: strings.TrimRightFunc(written, unicode.IsLetter) != written, given: true}
	return nil
}

// MarshalText writes what UnmarshalText reads, or nothing for the zero value.
func (c Capacity) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

func (c Capacity) String() string {
	switch {
	case !c.given:
		return ""
	case c.inBytes:
		return input.Size(c.amount).String()
	}
	return strconv.FormatFloat(c.amount, 'f', -1, 64)
}

// Bandwidth is in bytes a second.
type Bandwidth float64

// Mbps is one megabit a second.
const Mbps Bandwidth = 1e6 / 8

// UnmarshalText reads a form such as "15Mb/s", "1 Tbps" or "540MB/s".
func (b *Bandwidth) UnmarshalText(text []byte) error {
	size := strings.TrimSpace(string(text))
	if size == "0" {
		*b = 0
		return nil
	}
	perByte := 0.0
	for suffix, units := range map[string]float64{"B/s": 1, "Bps": 1, "b/s": 8, "bps": 8, "bit/s": 8} {
		if number, ok := strings.CutSuffix(size, suffix); ok {
			size, perByte = number+"B", units
			break
		}
	}
	// In lower case, "mb/s" is written for both bits and bytes.
	if perByte == 0 || strings.HasSuffix(string(text), "b/s") && strings.ContainsAny(size, "mgt") {
		return fmt.Errorf("bandwidth %q: want bits as in 15Mb/s, or bytes as in 540MB/s", text)
	}
	bytes, err := input.ParseSize(size)
	if err != nil {
		return fmt.Errorf("bandwidth %q: %w", text, err)
	}
	*b = Bandwidth(float64(bytes) / perByte)
	return nil
}

// MarshalText writes what UnmarshalText reads, or nothing for 0.
func (b Bandwidth) MarshalText() ([]byte, error) {
	if b == 0 {
		return nil, nil
	}
	return []byte(strings.TrimSuffix(input.Size(math.Round(float64(b)*8)).String(), "B") + "b/s"), nil
}

// Unit is what a result's capacities count.
type Unit string

// The units. A workload without object sizes is planned in objects.
const (
	InObjects Unit = "objects"
	InBytes   Unit = "bytes"
)
