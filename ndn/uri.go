package ndn

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/chestore/chestore/ndn/tlv"
)

// labels are the words that stand for component types in a URI.
var labels = [...]struct {
	label string
	typ   tlv.Type
}{
	{"sha256digest", ImplicitDigest},
	{"params-sha256", ParametersDigest},
	{"seg", Segment},
	{"off", ByteOffset},
	{"v", Version},
	{"t", Timestamp},
	{"seq", SequenceNumber},
}

// ParseName reads a name in URI form, such as "/videos/intro/v=3/seg=0".
func ParseName(uri string) (Name, error) {
	path := pathOf(uri)
	if !strings.HasPrefix(path, "/") {
		return nil, fmt.Errorf("name %q must start with a slash, as in /example/file", uri)
	}
	name := Name{}
	for text := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		var err error
		name, err = appendComponent(name, text)
		if err != nil {
			return nil, fmt.Errorf("name %q, component %q: %w", uri, text, err)
		}
	}
	if !name.Valid() {
		return nil, fmt.Errorf("name %q: a digest component must be %d bytes", uri, sha256.Size)
	}
	return name, nil
}

// pathOf drops a URI's scheme, and its authority, which means nothing to NDN.
func pathOf(uri string) string {
	if scheme, rest, found := strings.Cut(uri, ":"); found && strings.EqualFold(scheme, "ndn") {
		uri = rest
	}
	if rest, found := strings.CutPrefix(uri, "//"); found {
		_, path, _ := strings.Cut(rest, "/")
		return "/" + path
	}
	return uri
}

// MustParseName is [ParseName] for names written in the source.
func MustParseName(uri string) Name {
	name, err := ParseName(uri)
	if err != nil {
		panic(err)
	}
	return name
}

func appendComponent(name Name, text string) (Name, error) {
	label, value, typed := strings.Cut(text, "=")
	if !typed {
		return appendEscaped(name, Generic, text)
	}
	for _, l := range labels {
		if l.label == label {
			return appendLabelled(name, l.typ, value)
		}
	}
	t, err := strconv.ParseUint(label, 10, 16)
	if err != nil || t == 0 {
		return nil, errors.New("the part before = must be a type from 1 to 65535, or seg, v, t, seq or off; write a literal = as %3D")
	}
	return appendEscaped(name, tlv.Type(t), value)
}

func appendLabelled(name Name, t tlv.Type, text string) (Name, error) {
	if t <= ParametersDigest {
		digest, err := hex.DecodeString(text)
		if err != nil {
			return nil, errors.New("a digest must be hexadecimal")
		}
		return tlv.Append(name, t, digest), nil
	}
	v, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return nil, errors.New("the part after = must be a whole number")
	}
	return tlv.AppendNumber(name, t, v), nil
}

// appendEscaped undoes percent-encoding, and the rule that a value of only
// periods is written with three more.
func appendEscaped(name Name, t tlv.Type, text string) (Name, error) {
	value, err := url.PathUnescape(text)
	if err != nil {
		return nil, errors.New("% must be followed by two hexadecimal digits")
	}
	if value != "" && strings.Trim(value, ".") == "" {
		if len(value) < 3 {
			return nil, errors.New("write three more periods for a component of only periods")
		}
		value = value[3:]
	}
	return tlv.Append(name, t, []byte(value)), nil
}

// String gives the name in URI form. Every byte but letters, digits and
// "-._~" is escaped, so the result is safe in a terminal, a log or a page.
func (n Name) String() string {
	if len(n) == 0 {
		return "/"
	}
	var uri []byte
	for c := range n.Components() {
		uri = c.appendURI(append(uri, '/'))
	}
	return string(uri)
}

// MarshalText gives the URI form.
func (n Name) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText reads the URI form.
func (n *Name) UnmarshalText(uri []byte) (err error) {
	*n, err = ParseName(string(uri))
	return err
}

func (c Component) appendURI(uri []byte) []byte {
	for _, l := range labels {
		if l.typ != c.Type {
			continue
		}
		if c.Type <= ParametersDigest {
			return fmt.Appendf(uri, "%s=%x", l.label, c.Value)
		}
		// A number that is not in its shortest form would not read back the same.
		if v, ok := c.Number(); ok && (len(c.Value) == 1 || v>>(4*len(c.Value)) != 0) {
			return fmt.Appendf(uri, "%s=%d", l.label, v)
		}
	}
	if c.Type != Generic {
		uri = fmt.Appendf(uri, "%d=", c.Type)
	}
	if len(bytes.Trim(c.Value, ".")) == 0 {
		uri = append(uri, "..."...)
	}
	for _, b := range c.Value {
		if unreserved(b) {
			uri = append(uri, b)
		} else {
			uri = fmt.Appendf(uri, "%%%02X", b)
		}
	}
	return uri
}

func unreserved(b byte) bool {
	return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' ||
		b == '-' || b == '.' || b == '_' || b == '~'
}
