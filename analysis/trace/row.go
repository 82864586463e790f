package trace

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// A row is what one line, record or packet says. Whatever it does not say is zero.
type row struct {
	name, host, query string
	method            string
	status            int // noResponse if the log says that there was none
	size              int64
	time              time.Time

	interest bool   // the name is an Interest's
	nonce    string // of the Interest
	data     bool   // no request, but a Data packet, which tells its name's size
	leftOut  string // why the row is no request, if its form can tell
	line     int64  // 0 in a binary form
}

const noResponse = -1

// The reasons for leaving a row out that several forms share.
const (
	unreadable = "unreadable"
	nack       = "Nacks"
	notNDN     = "with no Interest or Data"
)

// A form reads the rows of one kind of file.
type form struct {
	// description says which form and fields were taken.
	description string
	// doubt, if not empty, says why those may be the wrong fields.
	doubt string
	// next fills in a zero row, or returns io.EOF.
	next func(*row) error
}

// recentInterests is how many Interests are remembered, to know one that is seen again.
const recentInterests = 1 << 16

// A selector picks the requests out of rows. The files of one trace share one,
// since an Interest may come in through one capture and go out through another.
type selector struct {
	allRows, ignoreQuery bool
	interests            *simplelru.LRU[uint64, time.Time]
}

func newSelector(opts Options) *selector {
	interests, _ := simplelru.NewLRU[uint64, time.Time](recentInterests, nil) // fails only on a size below 1
	return &selector{opts.AllRows, opts.IgnoreQuery, interests}
}

// reasonToLeaveOut returns "" for a request that a cache could have served.
func (s *selector) reasonToLeaveOut(r *row) string {
	switch {
	case r.leftOut != "":
		return r.leftOut
	case r.data:
		return "Data packets"
	case s.allRows:
		return ""
	case r.interest && (strings.HasPrefix(r.name, "/localhost/") || strings.HasPrefix(r.name, "/localhop/nfd/")):
		return "management Interests"
	case r.interest && s.seenBefore(r):
		return "Interests seen twice"
	case r.method != "" && r.method != "GET":
		return r.method
	case r.status == noResponse:
		return "with no response"
	case r.status >= 400:
		return fmt.Sprintf("errors (%dxx)", r.status/100)
	case r.status >= 300 && r.status != 304:
		return "redirects"
	case r.status >= 100 && r.status < 200:
		return "protocol upgrades"
	}
	return ""
}

// seenBefore reports whether this name and nonce were just seen on another link.
func (s *selector) seenBefore(r *row) bool {
	const longestHop = 10 * time.Second
	if r.nonce == "" {
		return false
	}
	key := xxhash.Sum64String(r.name) + 3*xxhash.Sum64String(r.nonce)
	if first, ok := s.interests.Peek(key); ok && r.time.Sub(first).Abs() < longestHop {
		return true
	}
	s.interests.Add(key, r.time)
	return false
}

// appendName appends the host, the path and the query.
func (s *selector) appendName(dst []byte, r *row) []byte {
	name := r.name
	if strings.HasPrefix(name, "/") {
		dst = append(dst, r.host...)
	}
	query := strings.IndexByte(name, '?')
	switch {
	case s.ignoreQuery && query > 0:
		name = name[:query]
	case !s.ignoreQuery && query < 0 && r.query != "":
		return append(append(append(dst, name...), '?'), r.query...)
	}
	return append(dst, name...)
}

// objectSize is 0 where the row's size is that of a response without the object.
func (r *row) objectSize() int64 {
	if r.status == 304 {
		return 0
	}
	return r.size
}

// httpMethod returns a method in capitals, or "" if word is none.
func httpMethod(word string) string {
	word = strings.ToUpper(word)
	switch word {
	case "GET", "HEAD", "POST", "PUT", "DELETE", "CONNECT", "OPTIONS", "TRACE", "PATCH", "PURGE", "BAN", "PRI",
		"PROPFIND", "PROPPATCH", "MKCOL", "COPY", "MOVE", "LOCK", "UNLOCK", "REPORT", "SEARCH":
		return word
	}
	return ""
}

// httpStatus returns the status that word is, noResponse for zeros, and otherwise 0.
func httpStatus(word string) int {
	if len(word) != 3 || !isDigits(word) {
		return 0
	}
	switch status, _ := strconv.Atoi(word); {
	case status == 0:
		return noResponse
	case status >= 100 && status < 600:
		return status
	}
	return 0
}

// byteCount returns the size that word is, and otherwise 0.
func byteCount(word string) int64 {
	if !isDigits(word) {
		return 0
	}
	size, err := strconv.ParseInt(word, 10, 64)
	if err != nil {
		return 0
	}
	return size
}

func isDigits(word string) bool {
	for i := range len(word) {
		if word[i] < '0' || word[i] > '9' {
			return false
		}
	}
	return word != ""
}

// isLocation reports whether a value is a path, a URL or an NDN name.
func isLocation(value string) bool {
	if strings.HasPrefix(value, "/") || strings.HasPrefix(value, "ndn:/") {
		return true
	}
	return strings.Contains(value[:min(len(value), len("https://"))], "://")
}
