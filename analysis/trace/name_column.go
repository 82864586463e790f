package trace

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A candidate is a column that could hold the name.
type candidate struct {
	column int
	values []string
	rank   int  // of its header
	paths  bool // its values are paths, URLs or request lines
	// useless marks values that cannot tell objects apart, or never repeat by design.
	useless bool
}

// isRequest reports whether a value is a location, or holds a request line.
func isRequest(value string) bool {
	if isLocation(value) {
		return true
	}
	_, _, ok := new(row).takeRequestLine(value)
	return ok
}

// isWord reports whether a value is none of the other things that logs hold.
func isWord(value string) bool {
	_, err := netip.ParseAddr(value)
	return err != nil && !isNumber(value) && httpMethod(value) == "" && strings.ContainsFunc(value, unicode.IsLetter) && new(clock).read(value).IsZero()
}

// chooseName prefers values that vary and repeat, then paths and URLs, and then the more usual header.
func (c *columns) chooseName(width int, rows [][]string) error {
	var candidates, others []candidate
	for i := range min(width, maxColumns) {
		header := cell(c.header, i)
		next := candidate{column: i, values: column(rows, i), rank: rank(header, nameHeaders)}
		present := slices.DeleteFunc(slices.Clone(next.values), func(value string) bool { return value == "" })
		next.paths = len(present) > 0 && mostly(present, isRequest) && !isForeign(header)
		next.useless = isUseless(header, present, len(rows))
		switch {
		case next.paths || next.rank < len(nameHeaders) || width == 1:
			candidates = append(candidates, next)
		case len(rows) >= enoughRows && !next.useless && !isForeign(header) && distinct(present) < len(present) && mostly(present, isWord):
			others = append(others, next)
		}
	}
	// A column of words that repeat will do, if it is the only one and there is nothing better.
	if len(others) == 1 && !slices.ContainsFunc(candidates, func(c candidate) bool { return !c.useless }) {
		c.name = others[0].column
		c.doubt = fmt.Sprintf("no header says which column is the name, so %s was taken: %s; choose with --name-column", c.label(c.name), examples(others[0].values))
		return nil
	}
	if candidates == nil {
		first := c.header
		if first == nil && len(rows) > 0 {
			first = rows[0]
		}
		return fmt.Errorf("cannot tell which of the %d columns in %.200q holds the name: choose it with --name-column, or read whole lines with --trace-format lines",
			width, strings.Join(first, " "))
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(falseFirst(a.useless, b.useless), falseFirst(b.paths, a.paths), cmp.Compare(a.rank, b.rank))
	})
	best := candidates[0]
	c.name = best.column
	for _, other := range candidates[1:] {
		if !other.useless && !groupAlike(best.values, other.values) {
			c.doubt = fmt.Sprintf("%s could be the name as well as %s, which was taken; choose with --name-column\n  %s: %s\n  %s: %s",
				c.label(other.column), c.label(best.column), c.label(best.column), examples(best.values), c.label(other.column), examples(other.values))
			break
		}
	}
	return nil
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// isUseless tells a column that is mostly empty, a constant, the log's own file, a row's number and a request's identifier.
func isUseless(header string, values []string, rows int) bool {
	if rows < enoughRows {
		return false
	}
	identifier := rank(header, []string{"id"}) == 0 || countsUp(values)
	ownFile := mostly(values, func(value string) bool { return strings.HasPrefix(value, "/var/log/") })
	return len(values) < rows/4 || distinct(values) == 1 || ownFile || identifier && distinct(values) == len(values)
}

func countsUp(values []string) bool {
	previous := int64(-1)
	for _, value := range values {
		number, err := strconv.ParseInt(value, 10, 64)
		if err != nil || previous >= 0 && number != previous+1 {
			return false
		}
		previous = number
	}
	return true
}

// groupAlike reports whether two columns repeat in the same rows, so that either gives the same hits.
func groupAlike(a, b []string) bool {
	for i := range a {
		if slices.Index(a, a[i]) != slices.Index(b, b[i]) {
			return false
		}
	}
	return true
}

// examples quotes the first few values.
func examples(values []string) string {
	const shown = 3
	var quoted []string
	for _, value := range values[:min(len(values), shown)] {
		quoted = append(quoted, fmt.Sprintf("%.100q", value))
	}
	return strings.Join(quoted, ", ")
}
