package trace

import (
	"net/netip"
	"strings"
	"unicode"
)

// webLog reads the common log format and its variations. Operators add, drop
// and reorder fields, so it finds the request, and looks round it for the rest:
//
//	[vhost] client - - [time] "GET /path HTTP/1.1" status size ...    Apache, nginx, Varnish
//	... 0/0/1/2/3 status size ... "GET /path HTTP/1.1"                HAProxy
//	... status status received size "GET http://host/path HTTP/1.1"   AWS load balancers
type webLog struct{ clock clock }

func (w *webLog) parse(line string, r *row) bool {
	before, after, ok := r.takeRequestLine(line)
	if !ok {
		return false
	}
	word, rest := nextWord(after)
	if httpStatus(word) == 0 || isSizeAfterStatus(before, rest) {
		r.takeEarlierStatus(strings.Fields(before), word)
	}
	if r.status == 0 {
		r.takeLaterStatus(before, after)
	}
	prefix, stamp, bracketed := cutTime(before)
	if bracketed {
		r.host = virtualHost(prefix)
	}
	r.time = w.clock.read(stamp)
	return true
}

// takeRequestLine finds "METHOD target [protocol]", and returns what surrounds it.
func (r *row) takeRequestLine(line string) (before, after string, ok bool) {
	start := 0 // of the present run of capitals
	for i := range len(line) {
		c := line[i]
		if c >= 'A' && c <= 'Z' {
			continue
		}
		if (c == ' ' || c == '\t') && i-start >= len("GET") {
			method, rest := httpMethod(line[start:i]), strings.TrimLeft(line[i:], " \t\"")
			if method != "" && (isLocation(rest) || method == "CONNECT" || strings.HasPrefix(rest, "*")) {
				r.method, before = method, line[:start]
				r.name, after = cutTarget(rest, strings.HasSuffix(before, `"`))
				return before, after, true
			}
		}
		start = i + 1
	}
	return "", "", false
}

// cutTarget splits off a request's target and protocol. Between quotes, a target may hold spaces.
func cutTarget(rest string, quoted bool) (target, after string) {
	end := strings.IndexAny(rest, " \t")
	if quoted {
		end = closingQuote(rest)
	}
	if end < 0 {
		end = len(rest)
	}
	target, after = rest[:end], rest[end:]
	if protocol := strings.LastIndex(target, " HTTP/"); protocol >= 0 {
		target = target[:protocol]
	} else if word, rest := nextWord(after); strings.HasPrefix(word, "HTTP/") {
		after = rest
	}
	return strings.TrimRight(target, ` "`), after
}

func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return -1
}

// nextWord splits off a field, without its quotes or the label in "status=200" and "status:200".
func nextWord(text string) (word, rest string) {
	const separators = " \t\"'|,;"
	text = strings.TrimLeft(text, separators)
	end := strings.IndexAny(text, separators)
	if end < 0 {
		end = len(text)
	}
	word, rest = text[:end], text[end:]
	if mark := strings.IndexAny(word, "=:"); mark >= 0 && !strings.Contains(word[:mark], ".") {
		word = word[mark+1:]
	}
	return word, rest
}

// takeLaterStatus looks past the few fields that operators put before the status, such as the host.
func (r *row) takeLaterStatus(before, after string) {
	const mostFields = 3
	for range mostFields {
		var word string
		word, after = nextWord(after)
		if status := httpStatus(word); status != 0 {
			r.status, r.size = status, sizeAfterStatus(before, after)
			return
		}
	}
}

// isSizeAfterStatus tells `200 "GET /a" 404`, in which 404 is a size, from `"GET /a" 404 0`.
func isSizeAfterStatus(before, afterNumber string) bool {
	before = strings.TrimRight(before, `" `)
	next, _ := nextWord(afterNumber)
	return !isDigits(next) && httpStatus(strings.TrimLeft(before[strings.LastIndexByte(before, ' ')+1:], `"`)) != 0
}

func sizeAfterStatus(before, after string) int64 {
	word, after := nextWord(after)
	switch {
	case strings.Contains(before, " REST."): // S3 puts an error code first
		word, _ = nextWord(after)
	case strings.HasPrefix(before, "[") && strings.HasSuffix(before, `Z] "`) && !isDigits(word):
		// Envoy puts flags and details first, and then the bytes received.
		for !isDigits(word) && after != "" {
			word, after = nextWord(after)
		}
		word, _ = nextWord(after)
	}
	return byteCount(word)
}

// takeEarlierStatus reads the layouts in which the status comes before the request.
func (r *row) takeEarlierStatus(words []string, wordAfter string) {
	if n := len(words); n > 0 && words[n-1] == `"` {
		words = words[:n-1]
	}
	for i, word := range words {
		if i+2 < len(words) && strings.Count(word, "/") == 4 && httpStatus(words[i+1]) != 0 {
			r.status, r.size = httpStatus(words[i+1]), byteCount(strings.TrimPrefix(words[i+2], "+"))
			return
		}
	}
	status := func(fromEnd int) int {
		if fromEnd > len(words) {
			return 0
		}
		return httpStatus(strings.Trim(words[len(words)-fromEnd], `"`))
	}
	switch last := len(words) - 1; {
	case status(4) != 0 && isDigits(words[last-1]):
		r.status, r.size = status(4), byteCount(words[last])
	case status(2) != 0 && (isDigits(words[last]) || words[last] == "-"):
		r.status, r.size = status(2), byteCount(words[last])
	case status(1) != 0:
		r.status, r.size = status(1), byteCount(wordAfter)
	}
}

// cutTime returns the time in brackets and what precedes it, or else a leading field that may be a time.
func cutTime(before string) (prefix, stamp string, bracketed bool) {
	for rest := before; ; {
		_, inside, ok := strings.Cut(rest, "[")
		if !ok {
			break
		}
		stamp, rest, _ = strings.Cut(inside, "]")
		// Brackets also hold process numbers and IPv6 addresses.
		if strings.Contains(stamp, ":") && strings.ContainsAny(stamp, "/-") {
			return before[:len(before)-len(inside)-1], stamp, true
		}
	}
	for word := range strings.FieldsSeq(before) {
		if len(word) >= len("2006-01-02T15:04:05") && word[4] == '-' && word[10] == 'T' {
			return "", word, false
		}
	}
	return "", "", false
}

// virtualHost returns the site in "example.net:80 client - user ", or "".
func virtualHost(prefix string) string {
	site, rest, _ := strings.Cut(strings.TrimPrefix(prefix, `"`), " ")
	client, rest, _ := strings.Cut(rest, " ")
	if strings.Count(rest, " ") != 2 || !strings.HasPrefix(rest, "- ") || client == "-" || strings.HasSuffix(site, ",") {
		return ""
	}
	return siteName(site)
}

// siteName returns a host's name without its port, or "" for an address, which may well be the client's.
func siteName(host string) string {
	if strings.Count(host, ":") == 1 {
		host, _, _ = strings.Cut(host, ":")
	}
	if !strings.ContainsFunc(host, unicode.IsLetter) || strings.HasPrefix(host, "[") {
		return ""
	}
	if strings.Contains(host, ":") {
		if _, err := netip.ParseAddr(host); err == nil {
			return ""
		}
	}
	return strings.ToLower(host)
}
