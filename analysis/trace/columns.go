package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/chestore/chestore/analysis/input"
)

const (
	// maxColumns is how many columns, or values of a JSON line, are looked at.
	maxColumns = 1024
	// enoughRows is the fewest from whose values anything is concluded.
	enoughRows = 10
)

// columns says where each field of a row stands, in a table, a W3C log or JSON
// Lines. A field that has no column is at -1.
type columns struct {
	header []string // nil if there is none
	doubt  string

	name, host, query, size, method, status, date, time int

	clock clock
	web   webLog // for a cell that holds a request line, or a whole line of a log
}

// chooseColumns picks the columns by their headers, and by the values in the first rows.
func chooseColumns(header []string, width int, rows [][]string, opts Options) (*columns, error) {
	c := &columns{header: header, host: -1, query: -1, size: -1}
	usual := func(headers []string, fits func(header, value string) bool) int {
		return usualColumn(header, rows, headers, fits)
	}
	var err error
	if opts.NameColumn != "" {
		c.name, err = chosenColumn(header, width, opts.NameColumn)
	} else {
		err = c.chooseName(width, rows)
		c.host = usual(hostHeaders, func(_, value string) bool { return siteName(value) != "" })
		if fold(cell(header, c.host)) == "host" && !namesSites(column(rows, c.host)) {
			c.host = -1
		}
		c.query = usual(queryHeaders, func(string, string) bool { return true })
	}
	if err != nil {
		return nil, err
	}
	if len(rows) > 0 && !mostly(column(rows, c.name), isRequest) {
		c.host, c.query = -1, -1
	}
	switch {
	case opts.SizeColumn == "":
		c.size = usual(sizeHeaders, func(header, _ string) bool { return !isOfRequest(header) })
	case !opts.ignoreSizes():
		c.size, err = chosenColumn(header, width, opts.SizeColumn)
	}
	c.chooseMethodAndStatus(width, rows)
	c.date = usual(dateHeaders, func(_, value string) bool { return !strings.Contains(value, ":") && !isNumber(value) })
	c.time = usual(timeHeaders, func(header, value string) bool {
		return c.date >= 0 && fold(header) == "time" || !new(clock).read(value).IsZero()
	})
	return c, err
}

// namesSites tells what a column called "host" means: clients are many, and machines have bare names.
func namesSites(hosts []string) bool {
	const rowsPerSite = 10
	return distinct(hosts) <= max(3, len(hosts)/rowsPerSite) && mostly(hosts, func(host string) bool { return strings.Contains(host, ".") })
}

func distinct(values []string) int { return len(slices.Compact(slices.Sorted(slices.Values(values)))) }

// chooseMethodAndStatus goes by the values where no header tells. Only beside a method is a number taken for a status.
func (c *columns) chooseMethodAndStatus(width int, rows [][]string) {
	isMethod := func(value string) bool { return httpMethod(value) != "" }
	isStatus := func(value string) bool { return statusInCell(value) != 0 }
	c.method = usualColumn(c.header, rows, methodHeaders, func(_, value string) bool { return isMethod(value) })
	c.status = usualColumn(c.header, rows, statusHeaders, func(_, value string) bool { return isStatus(value) })
	byValues := func(fits func([]string) bool) int {
		for i := range min(width, maxColumns) {
			if values := column(rows, i); i != c.name && i != c.size && len(values) >= enoughRows && fits(values) {
				return i
			}
		}
		return -1
	}
	if c.method < 0 {
		c.method = byValues(func(values []string) bool { return slices.Contains(values, "GET") && mostly(values, isMethod) })
	}
	if c.status < 0 && c.method >= 0 {
		c.status = byValues(func(values []string) bool {
			return slices.ContainsFunc(values, func(value string) bool { return statusInCell(value) == 200 }) &&
				!slices.ContainsFunc(values, func(value string) bool { return !isStatus(value) }) && distinct(values) <= len(values)/4
		})
	}
}

// statusInCell also reads Squid's TCP_MISS/200.
func statusInCell(value string) int { return httpStatus(value[strings.LastIndexByte(value, '/')+1:]) }

// isOfRequest tells a size such as http.request.bytes from that of the response.
func isOfRequest(header string) bool {
	header = fold(header)
	return strings.Contains(header, "req") && !strings.Contains(header, "resp")
}

// usualColumn returns the column with the best of the usual headers whose values mostly fit, or -1.
func usualColumn(header []string, rows [][]string, usual []string, fits func(header, value string) bool) int {
	best, bestRank := -1, len(usual)
	for i, h := range header {
		place := rank(h, usual)
		if place < bestRank && (len(rows) == 0 || mostly(column(rows, i), func(value string) bool { return fits(h, value) })) {
			best, bestRank = i, place
		}
	}
	return best
}

// column returns the values of a column, with "" for a missing one.
func column(rows [][]string, i int) []string {
	values := make([]string, len(rows))
	for at, cells := range rows {
		values[at] = cell(cells, i)
	}
	return values
}

// cell returns "" for a missing value, which logs write as a dash.
func cell(cells []string, i int) string {
	if i < 0 || i >= len(cells) || cells[i] == "-" {
		return ""
	}
	return cells[i]
}

// mostly reports whether at least half of the values that are there fit.
func mostly(values []string, fits func(string) bool) bool {
	balance := 0
	for _, value := range values {
		switch {
		case value == "":
		case fits(value):
			balance++
		default:
			balance--
		}
	}
	return balance >= 0
}

// fill reads a row's cells.
func (c *columns) fill(cells []string, r *row) error {
	name := cell(cells, c.name)
	if name == "" || strings.ContainsAny(name, "\r\n") {
		return fmt.Errorf("column %d: want a name on one line, not %.40q", c.name+1, name)
	}
	if isLocation(name) || !c.web.parse(name, r) {
		r.name = name
		r.takeInterestFields()
	}
	r.host = cmp.Or(siteName(cell(cells, c.host)), r.host)
	r.query = strings.TrimPrefix(cell(cells, c.query), "?")
	if strings.ContainsAny(r.host, "\r\n") || strings.ContainsAny(r.query, "\r\n") {
		return fmt.Errorf("want a host and a query on one line, not %.40q", r.host+r.query)
	}
	r.method = cmp.Or(httpMethod(cell(cells, c.method)), r.method)
	r.status = cmp.Or(statusInCell(cell(cells, c.status)), r.status)
	if stamp := cell(cells, c.time); stamp != "" {
		if date := cell(cells, c.date); date != "" && len(stamp) < len("2006-01-02 15:04:05") {
			stamp = date + " " + stamp
		}
		r.time = c.clock.read(strings.Trim(stamp, "[]"))
	}
	return c.fillSize(cell(cells, c.size), r)
}

func (c *columns) fillSize(text string, r *row) error {
	if size := byteCount(text); size > 0 || text == "" || text == "0" {
		r.size = cmp.Or(size, r.size)
		return nil
	}
	if slices.Contains([]string{"na", "nan", "null", "none"}, fold(text)) {
		return nil
	}
	size, err := input.ParseSize(strings.Join(strings.Fields(text), "")) // spaces may group the digits
	if err != nil {
		return fmt.Errorf("column %d: %w", c.size+1, err)
	}
	r.size = int64(size)
	return nil
}

// label is how a user would choose a column.
func (c *columns) label(i int) string {
	if i < len(c.header) && c.header[i] != "" {
		return fmt.Sprintf("%.60q", c.header[i])
	}
	return "column " + strconv.Itoa(i+1)
}

// describe says which columns were taken.
func (c *columns) describe() string {
	var parts []string
	field := func(what string, indexes ...int) {
		var labels []string
		for _, i := range slices.Compact(indexes) {
			if i >= 0 {
				labels = append(labels, c.label(i))
			}
		}
		if labels != nil {
			parts = append(parts, what+" from "+strings.Join(labels, " + "))
		}
	}
	field("name", c.host, c.name, c.query)
	field("size", c.size)
	field("method", c.method)
	field("status", c.status)
	if c.time >= 0 {
		field("time", c.date, c.time)
	}
	return strings.Join(parts, ", ")
}
