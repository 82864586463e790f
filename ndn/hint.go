package ndn

import (
	"iter"

	"github.com/chestore/chestore/ndn/tlv"
)

// Hints yields the well-formed names of the forwarding hint.
func (i *Interest) Hints() iter.Seq[Name] {
	return func(yield func(Name) bool) {
		for rest := i.ForwardingHint; len(rest) > 0; {
			var name Name
			name, rest, _ = nextHint(rest)
			if name != nil && name.Valid() && !yield(name) {
				return
			}
		}
	}
}

func checkHint(fields []byte) (err error) {
	for len(fields) > 0 && err == nil {
		_, fields, err = nextHint(fields)
	}
	return err
}

// nextHint splits off the first element of a forwarding hint. The name is nil
// if the element is one to skip.
func nextHint(fields []byte) (name Name, rest []byte, err error) {
	t, value, rest := tlv.Next(fields)
	switch {
	case t == 0:
		err = errTruncated
	case t == TypeName:
		name = value
	case t == typeDelegation:
		name, err = delegatedName(value)
	case t.Critical():
		err = errCritical
	}
	if !name.decodable() {
		return nil, rest, errComponent
	}
	return name, rest, err
}

// delegatedName reads a hint as it was written until 2021: a preference and a name.
func delegatedName(fields []byte) (name Name, err error) {
	for len(fields) > 0 {
		t, value, rest := tlv.Next(fields)
		fields = rest
		if t == 0 {
			return nil, errTruncated
		}
		if t == TypeName && name == nil {
			name = value
		}
	}
	if name == nil {
		return nil, errNoName
	}
	return name, nil
}

// AppendWithoutHint encodes a parsed Interest as it came, but for its forwarding
// hint, which no signature covers.
func (i *Interest) AppendWithoutHint(dst []byte) []byte {
	start := len(dst)
	for fields := i.body; len(fields) > 0; {
		t, _, rest := tlv.Next(fields)
		if t == typeParameters || t == 0 { // what follows is covered by the name's digest
			dst = append(dst, fields...)
			break
		}
		if t != typeForwardingHint {
			dst = append(dst, fields[:len(fields)-len(rest)]...)
		}
		fields = rest
	}
	return tlv.Wrap(dst, start, TypeInterest)
}
