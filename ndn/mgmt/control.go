package mgmt

import (
	"errors"
	"fmt"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	typeResponse   = 101
	typeStatusCode = 102
	typeStatusText = 103
	typeParameters = 104
	typeFaceID     = 105
	typeCost       = 106
	typeFlags      = 108
	typeExpiration = 109
	typeOrigin     = 111
)

// The flags of a route.
const (
	// ChildInherit makes a route apply under longer prefixes that have their own.
	ChildInherit = 1
	// Capture keeps the routes of shorter prefixes from applying.
	Capture = 2
)

// Parameters are the arguments of a command. A nil field is absent.
type Parameters struct {
	Name   ndn.Name
	FaceID *uint64
	Origin *uint64
	Cost   *uint64
	Flags  *uint64
	// Expiration is in milliseconds.
	Expiration *uint64
}

type numberField struct {
	typ   tlv.Type
	value **uint64
}

// numbers lists the numeric fields in the order of their encoding.
func (p *Parameters) numbers() []numberField {
	return []numberField{
		{typeFaceID, &p.FaceID}, {typeOrigin, &p.Origin}, {typeCost, &p.Cost},
		{typeFlags, &p.Flags}, {typeExpiration, &p.Expiration},
	}
}

// Parse reads an encoded ControlParameters element.
func (p *Parameters) Parse(wire []byte) error {
	t, fields, _ := tlv.Next(wire)
	if t != typeParameters {
		return errors.New("no ControlParameters")
	}
	*p = Parameters{}
	for len(fields) > 0 {
		var value []byte
		if t, value, fields = tlv.Next(fields); !p.setField(t, value) {
			return fmt.Errorf("field %d of the ControlParameters is malformed", t)
		}
	}
	return nil
}

func (p *Parameters) setField(t tlv.Type, value []byte) (ok bool) {
	if t == ndn.TypeName {
		p.Name = value
		return p.Name.Valid()
	}
	for _, field := range p.numbers() {
		if field.typ == t {
			v, ok := tlv.Number(value)
			*field.value = &v
			return ok
		}
	}
	return t != 0
}

// Append encodes the parameters.
func (p *Parameters) Append(dst []byte) []byte {
	start := len(dst)
	if p.Name != nil {
		dst = tlv.Append(dst, ndn.TypeName, p.Name)
	}
	for _, field := range p.numbers() {
		if *field.value != nil {
			dst = tlv.AppendNumber(dst, field.typ, **field.value)
		}
	}
	return tlv.Wrap(dst, start, typeParameters)
}

// Command is the name of a command to the local forwarder, such as
// ("rib", "register"), ready to be sent as a signed Interest.
func Command(module, verb string, p Parameters) ndn.Name {
	return ndn.MustParseName("/localhost/nfd").
		Append(ndn.Generic, []byte(module)).Append(ndn.Generic, []byte(verb)).Append(ndn.Generic, p.Append(nil))
}

// Response is the content of the Data that answers a command.
type Response struct {
	// Code is as in HTTP: 200 is success.
	Code uint64
	Text string
	Body Parameters
}

// Append encodes the response. The body is there even when it is empty,
// because python-ndn cannot read a response without one.
func (r *Response) Append(dst []byte) []byte {
	start := len(dst)
	dst = tlv.Append(tlv.AppendNumber(dst, typeStatusCode, r.Code), typeStatusText, []byte(r.Text))
	return tlv.Wrap(r.Body.Append(dst), start, typeResponse)
}

// Parse reads an encoded ControlResponse element.
func (r *Response) Parse(wire []byte) error {
	outer, fields, _ := tlv.Next(wire)
	first, number, fields := tlv.Next(fields)
	second, text, body := tlv.Next(fields)
	code, ok := tlv.Number(number)
	if outer != typeResponse || first != typeStatusCode || second != typeStatusText || !ok {
		return errors.New("no ControlResponse with a status code and text")
	}
	*r = Response{Code: code, Text: string(text)}
	if len(body) == 0 {
		return nil
	}
	return r.Body.Parse(body)
}
