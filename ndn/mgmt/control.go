package mgmt

import (
	"errors"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// The flags of a route.
const (
	// ChildInherit makes a route apply under longer prefixes that have their own.
	ChildInherit = 1
	// Capture keeps the routes of shorter prefixes from applying.
	Capture = 2
)

// Parameters are the arguments of a command. A nil or empty field is absent,
// but for the Name, which is the root if it is empty and not nil.
type Parameters struct {
	Name          ndn.Name
	FaceID        *uint64
	URI, LocalURI string
	Origin        *uint64
	Cost          *uint64
	Capacity      *uint64
	Count         *uint64
	// Mask says which of a face's Flags count.
	Flags, Mask *uint64
	// Strategy is a strategy's name, such as /localhost/nfd/strategy/multicast.
	Strategy ndn.Name
	// Expiration is in milliseconds.
	Expiration  *uint64
	Persistency *uint64
	MTU         *uint64
	// MarkInterval, in nanoseconds, and MarkThreshold, in bytes, tune congestion marking.
	MarkInterval, MarkThreshold *uint64
}

func (p *Parameters) fields() []field {
	return []field{
		{typ: ndn.TypeName, name: &p.Name},
		{typ: typeFaceID, number: &p.FaceID},
		{typ: typeURI, text: &p.URI},
		{typ: typeLocalURI, text: &p.LocalURI},
		{typ: typeOrigin, number: &p.Origin},
		{typ: typeCost, number: &p.Cost},
		{typ: typeCapacity, number: &p.Capacity},
		{typ: typeCount, number: &p.Count},
		{typ: typeFlags, number: &p.Flags},
		{typ: typeMask, number: &p.Mask},
		{typ: typeStrategy, wrapped: &p.Strategy},
		{typ: typeExpiration, number: &p.Expiration},
		{typ: typePersistency, number: &p.Persistency},
		{typ: typeMarkInterval, number: &p.MarkInterval},
		{typ: typeMarkThreshold, number: &p.MarkThreshold},
		{typ: typeMTU, number: &p.MTU},
	}
}

// Parse reads an encoded ControlParameters element. The Name points into wire.
func (p *Parameters) Parse(wire []byte) error {
	*p = Parameters{}
	return parseFields(wire, typeParameters, "ControlParameters", p.fields())
}

// Append encodes the parameters.
func (p *Parameters) Append(dst []byte) []byte { return appendFields(dst, typeParameters, p.fields()) }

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
