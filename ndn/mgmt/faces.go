package mgmt

import (
	"strings"

	"github.com/chestore/chestore/ndn/tlv"
)

// The persistencies of a face.
const (
	// Persistent is a face that ends when its link fails.
	Persistent = 0
	// OnDemand is a face that the far end opened.
	OnDemand = 1
	// Permanent is a face that outlasts failures of its link.
	Permanent = 2
)

// The flags of a face.
const (
	FaceLocalFields = 1 << iota
	FaceReliability
	FaceCongestionMarks
)

// The kinds of a face event.
const (
	FaceCreated = iota + 1
	FaceDestroyed
	FaceUp
	FaceDown
)

// Traffic counts the packets that went one way.
type Traffic struct{ Interests, Data, Nacks, Bytes uint64 }

func appendPackets(dst []byte, in, out Traffic) []byte {
	return appendNumbers(dst, []number{
		{typeInInterests, in.Interests}, {typeInData, in.Data}, {typeInNacks, in.Nacks},
		{typeOutInterests, out.Interests}, {typeOutData, out.Data}, {typeOutNacks, out.Nacks},
	})
}

// FaceStatus is a row of the datasets faces/list and faces/query.
type FaceStatus struct {
	ID            uint64
	URI, LocalURI string
	Local         bool
	MultiAccess   bool
	Persistency   uint64
	// MTU is left out if it is 0, and so are both of the others if MarkInterval is.
	MTU, MarkInterval, MarkThreshold uint64
	In, Out                          Traffic
	Flags                            uint64
}

func numberOf(yes bool) uint64 {
	if yes {
		return 1
	}
	return 0
}

// appendTraits encodes what a row and an event have in common.
func (f *FaceStatus) appendTraits(dst []byte) []byte {
	dst = tlv.AppendNumber(dst, typeFaceID, f.ID)
	dst = tlv.Append(tlv.Append(dst, typeURI, []byte(f.URI)), typeLocalURI, []byte(f.LocalURI))
	return appendNumbers(dst, []number{{typeScope, numberOf(f.Local)}, {typePersistency, f.Persistency}, {typeLinkType, numberOf(f.MultiAccess)}})
}

// AppendEvent encodes a notification of the stream faces/events, such as [FaceCreated].
func (f *FaceStatus) AppendEvent(dst []byte, kind uint64) []byte {
	start := len(dst)
	dst = f.appendTraits(tlv.AppendNumber(dst, typeEventKind, kind))
	return tlv.Wrap(tlv.AppendNumber(dst, typeFlags, f.Flags), start, typeEvent)
}

// Append encodes the row.
func (f *FaceStatus) Append(dst []byte) []byte {
	start := len(dst)
	dst = f.appendTraits(dst)
	if f.MarkInterval != 0 {
		dst = appendNumbers(dst, []number{{typeMarkInterval, f.MarkInterval}, {typeMarkThreshold, f.MarkThreshold}})
	}
	if f.MTU != 0 {
		dst = tlv.AppendNumber(dst, typeMTU, f.MTU)
	}
	dst = appendPackets(dst, f.In, f.Out)
	dst = appendNumbers(dst, []number{{typeInBytes, f.In.Bytes}, {typeOutBytes, f.Out.Bytes}, {typeFlags, f.Flags}})
	return tlv.Wrap(dst, start, typeEntry)
}

// AppendChannel encodes a row of the dataset faces/channels: a listener.
func AppendChannel(dst []byte, uri string) []byte {
	return tlv.Append(dst, typeChannel, tlv.Append(nil, typeLocalURI, []byte(uri)))
}

// FaceFilter is the question in faces/query. A nil or empty field matches all.
type FaceFilter struct {
	ID *uint64
	// Scheme may be that of either URI.
	Scheme, URI, LocalURI string
	// Scope is 1 for local faces and 0 for the rest.
	Scope, Persistency, LinkType *uint64
}

func (q *FaceFilter) fields() []field {
	return []field{
		{typ: typeFaceID, number: &q.ID},
		{typ: typeScheme, text: &q.Scheme},
		{typ: typeURI, text: &q.URI},
		{typ: typeLocalURI, text: &q.LocalURI},
		{typ: typeScope, number: &q.Scope},
		{typ: typePersistency, number: &q.Persistency},
		{typ: typeLinkType, number: &q.LinkType},
	}
}

// Parse reads an encoded FaceQueryFilter element.
func (q *FaceFilter) Parse(wire []byte) error {
	*q = FaceFilter{}
	return parseFields(wire, typeFilter, "FaceQueryFilter", q.fields())
}

// Matches reports whether a face passes the filter.
func (q *FaceFilter) Matches(f *FaceStatus) bool {
	is := func(want *uint64, v uint64) bool { return want == nil || *want == v }
	return is(q.ID, f.ID) && is(q.Scope, numberOf(f.Local)) && is(q.Persistency, f.Persistency) && is(q.LinkType, numberOf(f.MultiAccess)) &&
		(q.URI == "" || q.URI == f.URI) && (q.LocalURI == "" || q.LocalURI == f.LocalURI) &&
		(q.Scheme == "" || strings.HasPrefix(f.URI, q.Scheme+"://") || strings.HasPrefix(f.LocalURI, q.Scheme+"://"))
}
