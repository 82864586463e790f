package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/chestore/chestore/analysis/input"
)

// The usual headers, most telling first.
const (
	nameHeaders = "name object objectid objid key url uri path lbn id"
	sizeHeaders = "size objectsize objsize sizebytes bytes length"
)

func isHeader(cells []string) bool {
	return usualColumn(cells, nameHeaders+" "+sizeHeaders) >= 0
}

func usualColumn(header []string, usual string) int {
	for name := range strings.FieldsSeq(usual) {
		if i := findColumn(header, name); i >= 0 {
			return i
		}
	}
	return -1
}

// findColumn compares only letters and digits, in any case.
func findColumn(header []string, name string) int {
	fold := func(s string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, s)
	}
	if name = fold(name); name == "" {
		return -1
	}
	// A leading slash marks an NDN name or a path, which is data.
	return slices.IndexFunc(header, func(cell string) bool { return fold(cell) == name && cell[0] != '/' })
}

// chooseColumn returns the index of the chosen column. With no choice, it is
// that of a usual header, or -1.
func chooseColumn(header []string, width int, choice, usual string) (int, error) {
	if choice == "" {
		return usualColumn(header, usual), nil
	}
	if number, err := strconv.Atoi(choice); err == nil {
		if number < 1 || number > width {
			return 0, fmt.Errorf("there is no column %d: want 1 to %d", number, width)
		}
		return number - 1, nil
	}
	if i := findColumn(header, choice); i >= 0 {
		return i, nil
	}
	if header == nil {
		return 0, fmt.Errorf("found no header with a column %q: choose it by number, 1 to %d", choice, width)
	}
	return 0, fmt.Errorf("there is no column %q: %s", choice, input.Suggest(choice, header))
}
