package ndn

import (
	"bytes"
	"crypto/sha256"
	"iter"
	"math"
	"slices"

	"github.com/chestore/chestore/ndn/tlv"
)

// Name is a name's components, encoded back to back. Each is in its shortest
// form, so names are equal, or prefixes of each other, exactly when their
// bytes are. The empty Name is "/".
type Name []byte

// Component is one part of a name. The zero Component stands for none.
type Component struct {
	Type  tlv.Type
	Value []byte
}

// Equal reports whether two names are the same.
func (n Name) Equal(other Name) bool { return bytes.Equal(n, other) }

// HasPrefix reports whether n is prefix or lies under it.
func (n Name) HasPrefix(prefix Name) bool { return bytes.HasPrefix(n, prefix) }

// Append returns a new name with one more component.
func (n Name) Append(t tlv.Type, value []byte) Name {
	return tlv.Append(slices.Clip(n), t, value)
}

// AppendNumber returns a new name with one more component, such as a
// [Segment] or a [Version], that holds a number.
func (n Name) AppendNumber(t tlv.Type, v uint64) Name {
	return tlv.AppendNumber(slices.Clip(n), t, v)
}

// First splits off the first component.
func (n Name) First() (first Component, rest Name) {
	first.Type, first.Value, rest = tlv.Next(n)
	return first, rest
}

// Last splits off the last component.
func (n Name) Last() (parent Name, last Component) {
	start := 0
	for at := 0; at < len(n); {
		start = at
		if isShort(n[at:]) {
			at += 2 + int(n[at+1])
		} else {
			_, rest := n[at:].First()
			at = len(n) - len(rest)
		}
	}
	last, _ = n[start:].First()
	return n[:start:start], last
}

// isShort reports whether a name starts with a whole component whose type and
// length take a byte each. Nearly all do, and loops over names are on the hit path.
func isShort(n Name) bool {
	return len(n) >= 2 && n[0] < 253 && n[1] < 253 && int(n[1]) <= len(n)-2
}

// Components yields the components in order.
func (n Name) Components() iter.Seq[Component] {
	return func(yield func(Component) bool) {
		for rest := n; len(rest) > 0; {
			var c Component
			c, rest = rest.First()
			if !yield(c) {
				return
			}
		}
	}
}

// Valid reports whether n, which came from outside, is a well-formed name.
func (n Name) Valid() bool {
	_, ok := n.scan()
	return ok
}

// nameShape is what one pass over a name finds out.
type nameShape struct {
	components        int
	parametersDigests int
	lastType          tlv.Type
}

func (n Name) scan() (shape nameShape, ok bool) {
	for len(n) > 0 {
		if isShort(n) && tlv.Type(n[0]) > ParametersDigest {
			shape.components++
			shape.lastType, n = tlv.Type(n[0]), n[2+int(n[1]):]
			continue
		}
		t, value, rest := tlv.Next(n)
		if !(Component{t, value}).valid() || tlv.Size(t, len(value)) != len(n)-len(rest) {
			return shape, false
		}
		if t == ParametersDigest {
			shape.parametersDigests++
		}
		shape.components++
		shape.lastType, n = t, rest
	}
	return shape, true
}

// decodable reports whether client libraries can read n. That is enough for a
// name that a packet only mentions, which nothing compares by its bytes.
func (n Name) decodable() bool {
	for c := range n.Components() {
		if c.Type == 0 || c.Type > math.MaxUint16 {
			return false
		}
	}
	return true
}

func (c Component) valid() bool {
	return c.Type != 0 && c.Type <= math.MaxUint16 && (c.Type > ParametersDigest || len(c.Value) == sha256.Size)
}

// Number reads the component's value as a non-negative integer.
func (c Component) Number() (uint64, bool) { return tlv.Number(c.Value) }
