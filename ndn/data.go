package ndn

import (
	"math"
	"time"

	"github.com/chestore/chestore/ndn/tlv"
)

// Data is a named, signed piece of content.
type Data struct {
	Name        Name
	ContentType uint64
	// Freshness is how long after its arrival the packet answers MustBeFresh.
	Freshness time.Duration
	// FinalBlock is the last component of the object's last segment, if stated.
	FinalBlock Component
	Content    []byte
	// Signature is set by Parse.
	Signature Signature

	components int
}

func dataPlace(t tlv.Type) fieldOrder {
	switch t {
	case typeMetaInfo:
		return 1
	case typeContent:
		return 2
	case typeSignatureInfo:
		return 3
	case typeSignatureValue:
		return 4
	}
	return 0
}

// Parse reads the Data that is all of wire. It does not verify the signature.
func (d *Data) Parse(wire []byte) error {
	name, body, fields, err := openPacket(wire, TypeData)
	if err != nil {
		return err
	}
	shape, ok := name.scan()
	if !ok {
		return errComponent
	}
	*d = Data{}
	d.Name, d.components = name, shape.components
	for order := fieldOrder(0); len(fields) > 0; {
		t, value, rest := tlv.Next(fields)
		fields = rest
		ok, err = order.accept(t, dataPlace(t))
		if ok {
			err = d.setField(t, value, body[:len(body)-len(rest)])
		}
		if err != nil {
			return err
		}
	}
	if d.Signature.Covered == nil || d.Signature.Value == nil {
		return errNoSignature
	}
	return nil
}

// setField takes one field, with which the given start of the body ends.
func (d *Data) setField(t tlv.Type, value, sofar []byte) error {
	switch t {
	case typeMetaInfo:
		return d.parseMetaInfo(value)
	case typeContent:
		d.Content = value
	case typeSignatureInfo:
		kind, err := parseSignatureInfo(value)
		d.Signature.Type, d.Signature.Covered = kind, sofar
		return err
	case typeSignatureValue:
		d.Signature.Value = value
	}
	return nil
}

// parseMetaInfo skips what it does not know, and a field that comes after its
// place, since applications add their own.
func (d *Data) parseMetaInfo(fields []byte) error {
	for next := tlv.Type(typeContentType); len(fields) > 0; {
		t, value, rest := tlv.Next(fields)
		fields = rest
		if t == 0 {
			return errTruncated
		}
		if t < next || t > typeFinalBlock {
			continue
		}
		if err := d.setMetaField(t, value); err != nil {
			return err
		}
		next = t + 1
	}
	return nil
}

func (d *Data) setMetaField(t tlv.Type, value []byte) (err error) {
	switch t {
	case typeContentType:
		d.ContentType, err = numberUpTo(value, math.MaxUint32)
	case typeFreshness:
		var ok bool
		d.Freshness, ok = milliseconds(value)
		if !ok {
			return errFieldLength
		}
	case typeFinalBlock:
		final, rest := Name(value).First()
		if !final.valid() || len(rest) > 0 {
			return errFinalBlock
		}
		d.FinalBlock = final
	}
	return err
}

// Components is the number of components in a parsed Data's name.
func (d *Data) Components() int { return d.components }

// Append encodes the Data, signed by signer.
func (d *Data) Append(dst []byte, signer Signer) []byte {
	start := len(dst)
	dst = d.appendMetaInfo(tlv.Append(dst, TypeName, d.Name))
	dst = tlv.Append(dst, typeContent, d.Content)
	dst = tlv.Wrap(appendSignatureInfo(dst, signer), len(dst), typeSignatureInfo)
	dst = tlv.Wrap(signer.Sign(dst, dst[start:]), len(dst), typeSignatureValue)
	return tlv.Wrap(dst, start, TypeData)
}

func (d *Data) appendMetaInfo(dst []byte) []byte {
	start := len(dst)
	if d.ContentType != 0 {
		dst = tlv.AppendNumber(dst, typeContentType, d.ContentType)
	}
	if d.Freshness > 0 {
		dst = tlv.AppendNumber(dst, typeFreshness, uint64(d.Freshness.Milliseconds()))
	}
	if d.FinalBlock.Type != 0 {
		dst = tlv.Wrap(tlv.Append(dst, d.FinalBlock.Type, d.FinalBlock.Value), len(dst), typeFinalBlock)
	}
	if len(dst) == start {
		return dst
	}
	return tlv.Wrap(dst, start, typeMetaInfo)
}
