package trace

import "strings"

// squidLog reads Squid's native format, which Traffic Server writes too:
//
//	time elapsed client TCP_MISS/200 size GET http://host/path ...
type squidLog struct {
	clock clock
	words []string
}

func (s *squidLog) parse(line string, r *row) bool {
	s.words = s.words[:0]
	for word := range strings.FieldsSeq(strings.Trim(line, `"`)) {
		s.words = append(s.words, word)
	}
	words := s.words
	for i := 1; i+3 < len(words); i++ {
		result, status, _ := strings.Cut(words[i], "/")
		if httpStatus(status) == 0 || result != strings.ToUpper(result) || !isDigits(words[i+1]) && words[i+1] != "-" {
			continue
		}
		r.status, r.size, r.method, r.name = httpStatus(status), byteCount(words[i+1]), httpMethod(words[i+2]), words[i+3]
		if r.method == "" {
			r.leftOut = "with no HTTP method"
		}
		r.time = s.clock.read(s.stamp(words[:max(i-2, 1)]))
		return true
	}
	return false
}

// stamp returns the time among the words before the elapsed time. It is in
// seconds unless the operator has changed the format, and syslog may precede it.
func (*squidLog) stamp(words []string) string {
	if last := words[len(words)-1]; len(last) >= len("1000000000") && isNumber(last) {
		return last
	}
	return strings.Trim(strings.Join(words, " "), "[]")
}
