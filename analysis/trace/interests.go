package trace

import (
	"strings"
)

// takeInterestFields removes what ndn-cxx prints after an Interest's name, as
// in /a/b?MustBeFresh&Nonce=5f455ded. Any other query stays part of the name.
func (r *row) takeInterestFields() {
	name, fields, ok := strings.Cut(r.name, "?")
	if !ok || !strings.HasPrefix(name, "/") && !strings.HasPrefix(name, "ndn:/") {
		return
	}
	var nonce string
	for field := range strings.SplitSeq(fields, "&") {
		key, value, _ := strings.Cut(field, "=")
		switch key {
		case "Nonce", "ndn.Nonce":
			nonce = value
		case "CanBePrefix", "MustBeFresh", "Lifetime", "HopLimit", "ForwardingHint":
		default:
			if !strings.HasPrefix(key, "ndn.") { // before ndn-cxx 0.7, every field started so
				return
			}
		}
	}
	r.name, r.nonce, r.interest = name, nonce, true
}

// ndndumpLog reads what ndndump prints, with or without its link details:
//
//	1767261600.000100 IP 192.0.2.1 > 192.0.2.2, UDP, length 34, INTEREST: /a?Nonce=5f455ded
type ndndumpLog struct{ clock clock }

func (n *ndndumpLog) parse(line string, r *row) bool {
	line = strings.Trim(line, `"`)
	before, packet, isInterest := strings.Cut(line, "INTEREST: ")
	if !isInterest {
		before, packet, r.data = strings.Cut(line, "DATA: ")
	}
	switch {
	case strings.Contains(before, "NACK"):
		r.leftOut = nack
	case !isLocation(packet):
		r.data, r.leftOut = false, notNDN
	}
	if r.leftOut != "" {
		return true
	}
	packet, _, _ = strings.Cut(packet, " ")
	r.name = strings.TrimRight(packet, `",;`)
	r.takeInterestFields()
	r.name, _, _ = strings.Cut(r.name, "?") // in an NDN name, this mark is escaped
	r.interest = isInterest
	if _, length, ok := strings.Cut(before, "length "); ok && r.data {
		length, _ = nextWord(length)
		r.size = byteCount(length)
	}
	stamp, _, _ := strings.Cut(before, " ")
	r.time = n.clock.read(stamp)
	return true
}

// isNdndump asks for one packet only, since a busy link shows little else than fragments and acknowledgements.
func isNdndump(head string) bool {
	return strings.Contains(head, "INTEREST: /") || strings.Contains(head, "INTEREST: ndn:/") || strings.Contains(head, ", DATA: /")
}
