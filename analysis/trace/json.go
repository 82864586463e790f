package trace

import (
	"bufio"
	"errors"
	"strings"

	"github.com/tidwall/gjson"
)

// maxJSONDepth is how deeply nested a value may be, to be looked at.
const maxJSONDepth = 8

// jsonLog reads JSON Lines as a table, whose columns are the paths of the
// values in its first lines, such as request.uri.
type jsonLog struct {
	index   map[string]int // of a path's column
	cells   []string
	path    []byte
	columns *columns
}

// jsonObject returns the object on a line, or "". Syslog may have put a prefix
// before it, and an array with an element on each line has commas after it.
func jsonObject(line string) string {
	if strings.HasPrefix(line, `"{""`) { // as a spreadsheet saves it
		line = strings.ReplaceAll(line[1:], `""`, `"`)
	}
	start, end := strings.IndexByte(line, '{'), strings.LastIndexByte(line, '}')
	if start < 0 || end < start || strings.Trim(line[end+1:], `,;]" `) != "" || strings.Contains(line[:start], `"`) {
		return ""
	}
	if object := line[start : end+1]; gjson.Valid(object) && strings.Contains(object, ":") {
		return object
	}
	return ""
}

func isJSONLine(line string, _ *row) bool { return jsonObject(line) != "" }

// errWholeJSON is for a document that is not one object on each line.
var errWholeJSON = errors.New(`this JSON does not have one request on each line: convert it with jq -c '.[]' if it is an array, or with jq -c '.' if not`)

func isWholeJSON(head string) bool {
	rest := strings.TrimLeft(head, "[ \t\n")
	rest, ok := strings.CutPrefix(rest, "{")
	return ok && strings.HasPrefix(strings.TrimLeft(rest, " \t\n"), `"`)
}

func jsonForm(text *bufio.Reader, lines []string, opts Options) (form, error) {
	j := &jsonLog{index: map[string]int{}}
	var header []string
	for _, line := range lines {
		j.walk(gjson.Parse(jsonObject(line)), 0, func(path []byte, _ gjson.Result) {
			if _, known := j.index[string(path)]; !known && len(header) < maxColumns {
				j.index[string(path)] = len(header)
				header = append(header, string(path))
			}
		})
	}
	if header == nil {
		return form{}, errWholeJSON
	}
	var rows [][]string
	for _, line := range lines {
		j.cells = make([]string, len(header))
		if j.split(line) {
			rows = append(rows, j.cells)
		}
	}
	var err error
	j.columns, err = chooseColumns(header, len(header), rows, opts)
	if err != nil {
		return form{}, err
	}
	f := logForm(text, "JSON Lines; "+j.columns.describe(), j.parse)
	f.doubt = j.columns.doubt
	return f, nil
}

func (j *jsonLog) parse(line string, r *row) bool {
	if line == "[" || line == "]" {
		r.leftOut = directive
		return true
	}
	return j.split(line) && j.columns.fill(j.cells, r) == nil
}

// split puts the values of a line in j.cells.
func (j *jsonLog) split(line string) bool {
	object := jsonObject(line)
	clear(j.cells)
	j.walk(gjson.Parse(object), 0, func(path []byte, value gjson.Result) {
		column, ok := j.index[string(path)]
		switch {
		case ok && value.Type == gjson.String:
			j.cells[column] = strings.Trim(value.Str, padding+"\r")
		case ok && value.Type == gjson.Number:
			j.cells[column] = value.Raw
		}
	})
	return object != ""
}

// walk visits the values in an object and in the objects within it, but not those in arrays.
func (j *jsonLog) walk(object gjson.Result, depth int, visit func(path []byte, value gjson.Result)) {
	parent := len(j.path)
	object.ForEach(func(key, value gjson.Result) bool {
		j.path = append(j.path[:parent], key.Str...)
		switch {
		case value.Type != gjson.JSON:
			visit(j.path, value)
		case value.IsObject() && depth < maxJSONDepth:
			j.path = append(j.path, '.')
			j.walk(value, depth+1, visit)
		}
		return true
	})
	j.path = j.path[:parent]
}
