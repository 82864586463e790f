package input

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// thousands matches a number that commas split into three or more groups, or
// whose last group is zeros. "1,500" may be one and a half, and does not match.
var thousands = regexp.MustCompile(`^[1-9]\d{0,2}((,\d{3}){2,}|,000)$`)

// ParseNumber reads an amount that is not negative, such as "5000", "1e6",
// "1_000_000", "1,000,000", "2.5k" or "1M". The suffixes k, M and G are decimal.
func ParseNumber(text string) (float64, error) {
	number := strings.ReplaceAll(strings.TrimSpace(text), "_", "")
	if thousands.MatchString(number) {
		number = strings.ReplaceAll(number, ",", "")
	}
	if strings.Contains(number, ",") {
		return 0, fmt.Errorf("a comma may mark decimals or thousands: write %s or %s",
			strings.Replace(text, ",", ".", 1), strings.ReplaceAll(text, ",", ""))
	}
	for suffix, exponent := range map[string]string{"k": "e3", "K": "e3", "M": "e6", "G": "e9"} {
		if digits, ok := strings.CutSuffix(number, suffix); ok {
			number = strings.TrimSpace(digits) + exponent
			break
		}
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || !(value >= 0) || math.IsInf(value, 1) {
		return 0, fmt.Errorf("want a number such as 5000, 1e6, 20k or 1M, not %q", text)
	}
	return value, nil
}

// ParseRatio reads a share such as "0.6" or "60%". The caller checks its range.
func ParseRatio(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if percent {
		number = strings.TrimSpace(number) + "e-2"
	}
	value, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("want a share such as 0.6 or 60%%, not %q", text)
	}
	return value, nil
}

// ParseBitRate reads a form such as "15Mb/s", "1 Tbps", "10Mbit" or "540MB/s",
// and returns bits a second.
func ParseBitRate(text string) (float64, error) {
	rate := strings.TrimSpace(text)
	if rate == "0" {
		return 0, nil
	}
	for suffix, bits := range map[string]float64{"B/s": 8, "Bps": 8, "b/s": 1, "bps": 1, "bit/s": 1, "bit": 1} {
		number, ok := strings.CutSuffix(rate, suffix)
		// In lower case, "mb/s" is written for both bits and bytes.
		if !ok || suffix == "b/s" && strings.ContainsAny(number, "mgt") {
			continue
		}
		amount, err := ParseSize(number + "B")
		if err != nil {
			return 0, fmt.Errorf("bandwidth %q: %w", text, err)
		}
		return float64(amount) * bits, nil
	}
	return 0, fmt.Errorf("bandwidth %q: want bits as in 15Mb/s, or bytes as in 540MB/s", text)
}

// plainNumber rewrites forms such as 1M and 60% as YAML knows them, and leaves all else as it is.
func plainNumber(text string) string {
	parse := ParseNumber
	if strings.HasSuffix(text, "%") {
		parse = ParseRatio
	}
	if value, err := parse(text); err == nil && strings.ContainsAny(text, "kKMG%,") {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return text
}
