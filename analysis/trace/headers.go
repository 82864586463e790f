package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/chestore/chestore/analysis/input"
)

// The usual headers of each field, folded, and the most telling first.
var (
	nameHeaders = strings.Fields(`name object objectid objid key requesturi requesturl clientrequesturi urloriginal urlfull
		url csuri uri csuristem requestpath clientrequestpath path lbn resource interest objectname objectkey
		target filename file page item request id`)
	sizeHeaders = strings.Fields(`size objectsize objsize sizebytes sccontentlen bodybytessent responsebodybytes responsebodysize responsebodylen
		responsesize responsebytes edgeresponsebytes downstreamcontentsize bytessent sentbytes scbytes bytesout bytes contentlength length`)
	hostHeaders   = strings.Fields(`xhostheader httphost cshost requesthost clientrequesthost vhost urldomain authority servername host`)
	queryHeaders  = strings.Fields(`csuriquery querystring urlquery requestquery query args`)
	methodHeaders = strings.Fields(`csmethod requestmethod httpmethod clientrequestmethod method verb`)
	statusHeaders = strings.Fields(`scstatus edgeresponsestatus downstreamstatus httpstatus responsestatus statuscode responsecode status code response`)
	timeHeaders   = strings.Fields(`timestamp edgestarttimestamp msec timeiso8601 timelocal datetime starttime startutc time ts date`)
	dateHeaders   = []string{"date"}
)

// foreignWords mark a field that is about something else than the object, such
// as request.headers.Referer or log.file.path.
var foreignWords = []string{"referer", "referrer", "agent", "upstream", "backend", "logfile", "cookie", "kubernetes", "container", "geo", "serviceurl", "username"}

// fold keeps only letters and digits, in lower case.
func fold(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

func isForeign(header string) bool {
	header = fold(header)
	return slices.ContainsFunc(foreignWords, func(word string) bool { return strings.Contains(header, word) })
}

// rank returns the place of a header among the usual ones, or len(usual) if it
// has none. The path of a JSON value counts by any of its ends: a.b.c, b.c or c.
func rank(header string, usual []string) int {
	best := len(usual)
	// A slash marks an NDN name, a path or a URL, which is data.
	for more := !strings.Contains(header, "/") && !isForeign(header); more; _, header, more = strings.Cut(header, ".") {
		if i := slices.Index(usual, fold(header)); i >= 0 {
			best = min(best, i)
		}
	}
	return best
}

// isHeader reports whether a table's row names a column for the name or the size.
func isHeader(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		// Alone on its line, a word such as "report.key" is the first name of a list.
		if len(cells) == 1 && strings.Contains(cell, ".") {
			return false
		}
		return rank(cell, nameHeaders) < len(nameHeaders) || rank(cell, sizeHeaders) < len(sizeHeaders)
	})
}

// findColumn compares only letters and digits, in any case.
func findColumn(header []string, name string) int {
	name = fold(name)
	return slices.IndexFunc(header, func(cell string) bool { return name != "" && fold(cell) == name && cell[0] != '/' })
}

// chosenColumn returns the index of the column that a user has chosen.
func chosenColumn(header []string, width int, choice string) (int, error) {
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
