package ndn

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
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
	}
	return 0
}

// Parse reads the Interest that is all of wire. It verifies the parameters
// digest, but no signature.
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
	for order := fieldOrder(0); len(fields) > 0; {
		t, value, rest := tlv.Next(fields)
		if t == typeParameters {
			return i.checkParameters(fields)
		}
		fields = rest
		ok, err := order.accept(t, interestPlace(t))
		if ok {
			err = i.setField(t, value, len(i.body)-len(rest))
		}
		if err != nil {
			return err
		}
	}
	if i.shape.parametersDigests != 0 {
		return errParameters
	}
	return nil
}

// checkParameters takes the rest of the packet, from its application parameters on.
func (i *Interest) checkParameters(tail []byte) error {
	if i.shape.parametersDigests != 1 {
		return errParameters
	}
	hash := sha256.New()
	for fields := tail; len(fields) > 0; {
		t, value, rest := tlv.Next(fields)
		switch {
		case t == 0:
			return errTruncated
		case t.Critical():
			return errCritical
		case t == typeInterestSignatureInfo:
			if _, err := parseSignatureInfo(value); err != nil {
				return err
			}
		}
		// ndn-cxx leaves out of the digest the known fields that come too late.
		if t != typeHopLimit && (t != typeParameters || len(fields) == len(tail)) {
			hash.Write(fields[:len(fields)-len(rest)])
		}
		fields = rest
	}
	var sum [sha256.Size]byte
	for c := range i.Name.Components() {
		if c.Type == ParametersDigest && !bytes.Equal(c.Value, hash.Sum(sum[:0])) {
			return errDigest
		}
	}
	return nil
}

// setField takes one field, which ends at the given offset of the body.
func (i *Interest) setField(t tlv.Type, value []byte, end int) error {
	ok := true
	switch t {
	case typeCanBePrefix:
		i.CanBePrefix, i.nonceAt, ok = true, end, len(value) == 0
	case typeMustBeFresh:
		i.MustBeFresh, i.nonceAt, ok = true, end, len(value) == 0
	case typeForwardingHint:
		i.ForwardingHint, i.nonceAt = value, end
		return checkHint(value)
	case typeNonce:
		ok = len(value) == 4
		if ok {
			i.Nonce, i.hasNonce, i.nonceAt = binary.BigEndian.Uint32(value), true, end-4
		}
	case typeLifetime:
		i.Lifetime, ok = milliseconds(value)
	case typeHopLimit:
		ok = len(value) == 1
		if ok {
			i.HopLimit, i.HasHopLimit, i.hopLimitAt = value[0], true, end-1
		}
	}
	if !ok {
		return errFieldLength
	}
	return nil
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
