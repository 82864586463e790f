package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"
)

// Size is a number of bytes. It is a flag value, and reads from YAML, JSON and
// text in any form that [ParseSize] takes. It writes to JSON as a number.
type Size int64

// ParseSize reads a size such as "512MiB", "1.5 GB", "1tb", "2Gi" or "4096".
// KB, MB and so on are decimal; KiB, MiB and so on are binary. It refuses
// what could be read in two ways.
func ParseSize(text string) (Size, error) {
	size, err := parseSize(text)
	if err != nil {
		return 0, fmt.Errorf("size %q: %w", text, err)
	}
	return size, nil
}

var (
	errNotASize = errors.New("want a number and a unit, such as 512MiB or 1.5GB")
	errTooLarge = errors.New("too large: the limit is 8EiB")
)

func parseSize(text string) (Size, error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit := text[len(number):]
	number = strings.ReplaceAll(strings.TrimPrefix(strings.TrimSpace(number), "+"), "_", "")
	if strings.Contains(number, ",") {
		return 0, fmt.Errorf("a comma may mark decimals or thousands: write %s or %s",
			strings.Replace(text, ",", ".", 1), strings.ReplaceAll(text, ",", ""))
	}
	value, err := strconv.ParseFloat(number, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errTooLarge
	case err != nil:
		return 0, errNotASize
	case math.Signbit(value):
		return 0, errors.New("a size cannot be negative")
	}
	if err := checkUnit(number, unit); err != nil {
		return 0, err
	}
	unit = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(unit), "bytes"), "byte")
	scale, err := humanize.ParseBytes("1" + unit)
	if err != nil {
		return 0, errors.New("unknown unit: want B, KB, MB, GB, TB, PB, or KiB, MiB, GiB, TiB, PiB")
	}
	if whole, err := strconv.ParseInt(number, 10, 64); err == nil && whole <= math.MaxInt64/int64(scale) {
		return Size(whole * int64(scale)), nil
	}
	if value*float64(scale) >= math.MaxInt64 {
		return 0, errTooLarge
	}
	// "1.000" is as likely to be a thousand as to be one.
	if scale == 1 && (value != math.Trunc(value) || strings.HasSuffix(number, ".000")) {
		return 0, errors.New("bytes are whole, and thousands take no separator: is the unit missing?")
	}
	return Size(math.Round(value * float64(scale))), nil
}

// checkUnit refuses the units that people use with two meanings.
func checkUnit(number, unit string) error {
	if unit == "" || !strings.ContainsAny(unit[:1], "kKmMgGtTpPeE") {
		return nil
	}
	prefix, rest := strings.ToUpper(unit[:1]), strings.TrimPrefix(unit[1:], "i")
	choices := fmt.Sprintf("write %[1]s%[2]sB (powers of 1000) or %[1]s%[2]siB (powers of 1024)", number, prefix)
	switch {
	case len(unit) == 1:
		return fmt.Errorf("%s may be decimal or binary: %s", unit, choices)
	case rest == "b" && unit[:1] == prefix, strings.HasPrefix(strings.ToLower(rest), "bit"):
		return fmt.Errorf("%s reads as bits; for bytes, %s", unit, choices)
	}
	return nil
}

// String returns the shortest exact form, such as "512MiB", which ParseSize
// reads back.
func (s Size) String() string {
	if s == 0 {
		return "0" // what pflag knows to be no default
	}
	best := strconv.FormatInt(int64(s), 10) + "B"
	decimal, binary := Size(1), Size(1)
	for _, prefix := range "KMGTPE" {
		decimal, binary = decimal*1000, binary*1024
		if s%decimal == 0 {
			best = fmt.Sprintf("%d%cB", s/decimal, prefix)
		} else if s%binary == 0 {
			best = fmt.Sprintf("%d%ciB", s/binary, prefix)
		}
	}
	return best
}

// Set implements pflag.Value.
func (s *Size) Set(text string) error {
	size, err := ParseSize(text)
	if err == nil {
		*s = size
	}
	return err
}

// Type implements pflag.Value.
func (*Size) Type() string { return "size" }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error { return s.Set(string(text)) }

// UnmarshalJSON reads a number or a string.
func (s *Size) UnmarshalJSON(text []byte) error { return s.Set(strings.Trim(string(text), `"`)) }
