package ndn

import (
	"crypto/sha256"
	"encoding/binary"
	"iter"
	"time"

	"github.com/chestore/chestore/ndn/tlv"
)

// DefaultLifetime is the lifetime of an Interest that states none.
const DefaultLifetime = 4 * time.Second

// Interest is a request for Data.
type Interest struct {
	Name        Name
	CanBePrefix bool
	MustBeFresh bool
	// ForwardingHint holds encoded names; [Interest.Hints] yields them.
	ForwardingHint []byte
	Nonce          uint32
	// Lifetime is left out of the encoding when it is 0 or the default.
	Lifetime time.Duration
	// HopLimit counts only if HasHopLimit is set.
	HopLimit    uint8
	HasHopLimit bool

	// What Parse found, beyond the fields above.
	shape      nameShape
	body       []byte // the packet's value
	nonceAt    int    // where in body the nonce is, or belongs
	hopLimitAt int    // where in body the hop limit's byte is
	hasNonce   bool
}

func interestPlace(t tlv.Type) fieldOrder {
	switch t {
	case typeCanBePrefix:
		return 1
	case typeMustBeFresh:
		return 2
	case typeForwardingHint:
		return 3
	case typeNonce:
		return 4
	case typeLifetime:
		return 5
	case typeHopLimit:
		return 6
	case typeParameters:
		return 7
	}
	return 0
}

// Parse reads the Interest that is all of wire.
func (i *Interest) Parse(wire []byte) error {
	name, body, fields, err := openPacket(wire, TypeInterest)
	if err != nil {
		return err
	}
	shape, ok := name.scan()
	if !ok {
		return errComponent
	}
	if shape.components == 0 {
		return errEmptyName
	}
	*i = Interest{}
	i.Name, i.Lifetime, i.shape, i.body, i.nonceAt = name, DefaultLifetime, shape, body, len(body)-len(fields)
	return i.parseFields(fields)
}

func (i *Interest) parseFields(fields []byte) error {
	var order fieldOrder
	parameters := 0
	for len(fields) > 0 {
		t, value, rest := tlv.Next(fields)
		fields = rest
		ok, err := order.accept(t, interestPlace(t))
		if err != nil {
			return err
		}
		if !ok {
			continue
		}
		if t == typeParameters {
			parameters++
		} else if !i.setField(t, value, len(i.body)-len(rest)) {
			return errFieldLength
		}
	}
	if parameters != i.shape.parametersDigests {
		return errParameters
	}
	return nil
}

// setField takes one field, which ends at the given offset of the body.
func (i *Interest) setField(t tlv.Type, value []byte, end int) (ok bool) {
	switch t {
	case typeCanBePrefix:
		i.CanBePrefix, i.nonceAt, ok = true, end, len(value) == 0
	case typeMustBeFresh:
		i.MustBeFresh, i.nonceAt, ok = true, end, len(value) == 0
	case typeForwardingHint:
		i.ForwardingHint, i.nonceAt, ok = value, end, true
	case typeNonce:
		if ok = len(value) == 4; ok {
			i.Nonce, i.hasNonce, i.nonceAt = binary.BigEndian.Uint32(value), true, end-4
		}
	case typeLifetime:
		i.Lifetime, ok = milliseconds(value)
	case typeHopLimit:
		if ok = len(value) == 1; ok {
			i.HopLimit, i.HasHopLimit, i.hopLimitAt = value[0], true, end-1
		}
	}
	return ok
}

// Components is the number of components in a parsed Interest's name.
func (i *Interest) Components() int { return i.shape.components }

// HasNonce reports whether a parsed Interest came with a nonce.
func (i *Interest) HasNonce() bool { return i.hasNonce }

// Target splits a parsed Interest's name into the name that Data must have
// and the implicit digest, if there is one, that the whole packet must have.
func (i *Interest) Target() (name Name, digest []byte) {
	if i.shape.lastType != ImplicitDigest {
		return i.Name, nil
	}
	end := len(i.Name) - sha256.Size
	return i.Name[:end-2], i.Name[end:]
}

// Hints yields the well-formed names of the forwarding hint.
func (i *Interest) Hints() iter.Seq[Name] {
	return func(yield func(Name) bool) {
		for rest := i.ForwardingHint; len(rest) > 0; {
			var t tlv.Type
			var name Name
			if t, name, rest = tlv.Next(rest); t == TypeName && name.Valid() && !yield(name) {
				return
			}
		}
	}
}

// Append encodes the Interest from its exported fields.
func (i *Interest) Append(dst []byte) []byte {
	return tlv.Wrap(i.appendFields(dst, i.Name), len(dst), TypeInterest)
}

func (i *Interest) appendFields(dst []byte, name Name) []byte {
	dst = tlv.Append(dst, TypeName, name)
	if i.CanBePrefix {
		dst = append(dst, typeCanBePrefix, 0)
	}
	if i.MustBeFresh {
		dst = append(dst, typeMustBeFresh, 0)
	}
	if len(i.ForwardingHint) > 0 {
		dst = tlv.Append(dst, typeForwardingHint, i.ForwardingHint)
	}
	dst = appendNonce(dst, i.Nonce)
	if i.Lifetime != 0 && i.Lifetime != DefaultLifetime {
		dst = tlv.AppendNumber(dst, typeLifetime, uint64(i.Lifetime.Milliseconds()))
	}
	if i.HasHopLimit {
		dst = append(dst, typeHopLimit, 1, i.HopLimit)
	}
	return dst
}

func appendNonce(dst []byte, nonce uint32) []byte {
	return binary.BigEndian.AppendUint32(append(dst, typeNonce, 4), nonce)
}

// AppendForwarded encodes a parsed Interest as it came, unknown fields and
// signature included, but with the current Nonce and HopLimit.
func (i *Interest) AppendForwarded(dst []byte) []byte {
	after := i.body[i.nonceAt:]
	if i.hasNonce {
		after = after[4:]
		dst = append(tlv.AppendHeader(dst, TypeInterest, len(i.body)), i.body[:i.nonceAt]...)
		dst = binary.BigEndian.AppendUint32(dst, i.Nonce)
	} else {
		dst = append(tlv.AppendHeader(dst, TypeInterest, len(i.body)+tlv.Size(typeNonce, 4)), i.body[:i.nonceAt]...)
		dst = appendNonce(dst, i.Nonce)
	}
	dst = append(dst, after...)
	if i.hopLimitAt != 0 {
		dst[len(dst)-(len(i.body)-i.hopLimitAt)] = i.HopLimit
	}
	return dst
}
