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
		if count, notNumber := input.ParseNumber(string(text)); notNumber == nil && count >= 1000 {
			return fmt.Errorf("%w; for a number of objects, write %.0f", err, count)
		}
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
	bits, err := input.ParseBitRate(string(text))
	if err != nil {
		return err
	}
	*b = Bandwidth(bits / 8)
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
