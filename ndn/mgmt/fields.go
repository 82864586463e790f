package mgmt

import (
	"fmt"
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// field ties an optional element to a variable. One of the pointers is set.
type field struct {
	typ     tlv.Type
	number  **uint64
	text    *string
	name    *ndn.Name
	wrapped *ndn.Name // in an element of its own
}

// parseFields reads an element of type outer into its fields. It skips the
// ones that it does not know, since NFD keeps adding them.
func parseFields(wire []byte, outer tlv.Type, what string, fields []field) error {
	t, rest, _ := tlv.Next(wire)
	if t != outer {
		return fmt.Errorf("no %s", what)
	}
	for len(rest) > 0 {
		var value []byte
		t, value, rest = tlv.Next(rest)
		i := slices.IndexFunc(fields, func(f field) bool { return f.typ == t })
		if t == 0 || i >= 0 && !fields[i].set(value) {
			return fmt.Errorf("field %d of the %s is malformed", t, what)
		}
	}
	return nil
}

func (f field) set(value []byte) bool {
	switch {
	case f.name != nil:
		*f.name = value
		return f.name.Valid()
	case f.wrapped != nil:
		t, name, _ := tlv.Next(value)
		*f.wrapped = name
		return t == ndn.TypeName && f.wrapped.Valid()
	case f.text != nil:
		*f.text = string(value)
		return true
	}
	v, ok := tlv.Number(value)
	*f.number = &v
	return ok
}

// appendFields encodes the fields that are present, in the order given.
func appendFields(dst []byte, outer tlv.Type, fields []field) []byte {
	start := len(dst)
	for _, f := range fields {
		switch {
		case f.name != nil && *f.name != nil:
			dst = tlv.Append(dst, f.typ, *f.name)
		case f.wrapped != nil && *f.wrapped != nil:
			dst = tlv.Append(dst, f.typ, tlv.Append(nil, ndn.TypeName, *f.wrapped))
		case f.text != nil && *f.text != "":
			dst = tlv.Append(dst, f.typ, []byte(*f.text))
		case f.number != nil && *f.number != nil:
			dst = tlv.AppendNumber(dst, f.typ, **f.number)
		}
	}
	return tlv.Wrap(dst, start, outer)
}

// number is a numeric element that is always present.
type number struct {
	typ   tlv.Type
	value uint64
}

func appendNumbers(dst []byte, numbers []number) []byte {
	for _, n := range numbers {
		dst = tlv.AppendNumber(dst, n.typ, n.value)
	}
	return dst
}
