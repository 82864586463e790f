package ndn

import (
	"errors"
	"math"
	"time"

	"github.com/chestore/chestore/ndn/tlv"
)

// MaxPacketSize is the largest packet that NDN software accepts.
const MaxPacketSize = 8800

// The types of the packets, each of which is also its packet's first byte,
// and of a name.
const (
	TypeInterest = 5
	TypeData     = 6
	TypeName     = 7
	TypeLpPacket = 100
)

// The types of name components.
const (
	ImplicitDigest   tlv.Type = 1
	ParametersDigest tlv.Type = 2
	Generic          tlv.Type = 8
	Keyword          tlv.Type = 32
	Segment          tlv.Type = 50
	ByteOffset       tlv.Type = 52
	Version          tlv.Type = 54
	Timestamp        tlv.Type = 56
	SequenceNumber   tlv.Type = 58
)

const (
	typeNonce                  = 10
	typeLifetime               = 12
	typeMustBeFresh            = 18
	typeMetaInfo               = 20
	typeContent                = 21
	typeSignatureInfo          = 22
	typeSignatureValue         = 23
	typeContentType            = 24
	typeFreshness              = 25
	typeFinalBlock             = 26
	typeSignatureType          = 27
	typeKeyLocator             = 28
	typeForwardingHint         = 30
	typeDelegation             = 31
	typeCanBePrefix            = 33
	typeHopLimit               = 34
	typeParameters             = 36
	typeSignatureNonce         = 38
	typeSignatureTime          = 40
	typeInterestSignatureInfo  = 44
	typeInterestSignatureValue = 46
	typeValidityPeriod         = 253
)

// The errors are fixed values, so that a flood of bad packets allocates nothing.
var (
	errTruncated   = errors.New("an element is cut short or has type 0")
	errPacketType  = errors.New("not exactly one packet of the expected type")
	errNoName      = errors.New("the packet does not start with a name")
	errEmptyName   = errors.New("an Interest needs at least one name component")
	errComponent   = errors.New("a name component is malformed")
	errFieldLength = errors.New("a field has the wrong length")
	errCritical    = errors.New("a critical field is unknown, repeated or out of order")
	errNoSignature = errors.New("the Data has no signature")
	errParameters  = errors.New("application parameters and their digest component must come together")
	errDigest      = errors.New("the parameters digest is not that of the application parameters")
	errRange       = errors.New("a number is too large for its field")
	errFinalBlock  = errors.New("the FinalBlockId is not one name component")
	errFragment    = errors.New("the fragmentation fields disagree")
	errPayload     = errors.New("the link packet holds neither an Interest nor Data that suits its headers")
)

// openPacket checks that wire is one packet of type t, and splits it into its
// name and the fields after that.
func openPacket(wire []byte, t tlv.Type) (name Name, body, fields []byte, err error) {
	outer, body, rest := tlv.Next(wire)
	if outer != t || len(rest) != 0 {
		return nil, nil, nil, errPacketType
	}
	first, name, fields := tlv.Next(body)
	if first != TypeName {
		return nil, nil, nil, errNoName
	}
	return name, body, fields, nil
}

// milliseconds reads a period. One too long for a Duration saturates, leaving
// room to add it to a time.
func milliseconds(value []byte) (time.Duration, bool) {
	const longest = math.MaxInt64 / 2 / uint64(time.Millisecond)
	ms, ok := tlv.Number(value)
	return time.Duration(min(ms, longest)) * time.Millisecond, ok
}

func numberUpTo(value []byte, most uint64) (uint64, error) {
	switch v, ok := tlv.Number(value); {
	case !ok:
		return 0, errFieldLength
	case v > most:
		return 0, errRange
	default:
		return v, nil
	}
}

// fieldOrder enforces the evolvability rule: a known field counts only in its
// place, and elsewhere is treated like an unknown one.
type fieldOrder int

// accept reports whether the field of type t, whose place is given (0 if it is
// unknown), is to be read. If not, and it may not be skipped, it fails.
func (o *fieldOrder) accept(t tlv.Type, place fieldOrder) (bool, error) {
	switch {
	case place > *o:
		*o = place
		return true, nil
	case t == 0:
		return false, errTruncated
	case t.Critical():
		return false, errCritical
	}
	return false, nil
}
