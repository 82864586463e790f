package ndn

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/chestore/chestore/ndn/tlv"
)

// MaxTokenSize is the longest PIT token.
const MaxTokenSize = 32

// MaxLinkOverhead bounds what [AppendFrame] adds around a packet.
const MaxLinkOverhead = 128

const (
	typeFragment        = 80
	typeSequence        = 81
	typeFragIndex       = 82
	typeFragCount       = 83
	typePitToken        = 98
	typeNack            = 800
	typeNackReason      = 801
	typeIncomingFaceID  = 812
	typeNextHopFaceID   = 816
	typeCachePolicy     = 820
	typeCachePolicyType = 821
	typeCongestionMark  = 832
	// Two fields of our own, from the range that other software skips.
	typeFromPeer = 952
	typePeerHit  = 956

	policyNoCache = 1
)

// NackReason says why an Interest was returned. Among the stated reasons, a
// higher one is more severe.
type NackReason uint8

// The reasons. The zero value marks a packet that is not a Nack.
const (
	NackCongestion  NackReason = 50
	NackDuplicate   NackReason = 100
	NackNoRoute     NackReason = 150
	NackUnspecified NackReason = 255
)

func (r NackReason) String() string {
	switch r {
	case NackCongestion:
		return "Congestion"
	case NackDuplicate:
		return "Duplicate"
	case NackNoRoute:
		return "NoRoute"
	case NackUnspecified:
		return "Unspecified"
	}
	return strconv.Itoa(int(r))
}

// Link is the NDNLPv2 headers that travel with a packet for one hop.
type Link struct {
	PitToken       []byte
	CongestionMark uint64
	// Nack, if not 0, makes the Interest a returned one.
	Nack NackReason
	// NoCache asks that the Data not be stored.
	NoCache bool
	// FromPeer marks an Interest that one member of a peer group sends to
	// another, and PeerHit the Data that the other did not have to fetch.
	FromPeer, PeerHit bool
	// IncomingFaceID tells a local application by which face a packet came, and
	// NextHopFaceID is the face by which it wants its Interest to leave.
	IncomingFaceID, NextHopFaceID uint64
}

// Empty reports whether there is no header, so that the packet can go bare.
func (l *Link) Empty() bool {
	return len(l.PitToken) == 0 && l.CongestionMark == 0 && l.Nack == 0 && !l.NoCache && !l.FromPeer && !l.PeerHit &&
		l.IncomingFaceID == 0 && l.NextHopFaceID == 0
}

// Fragment places a frame among those that carry one packet. The zero value
// marks a whole packet.
type Fragment struct {
	Sequence     uint64
	Index, Count uint64
}

// ParseFrame reads what a link carries as one unit: a bare packet, or a link
// packet, whose headers it stores in link. The payload is empty for an idle
// packet. It is only part of a packet if frag.Count is above 1.
func ParseFrame(frame []byte, link *Link) (payload []byte, frag Fragment, err error) {
	*link = Link{}
	if len(frame) > 0 && (frame[0] == TypeInterest || frame[0] == TypeData) {
		return frame, frag, nil
	}
	t, fields, rest := tlv.Next(frame)
	if t != TypeLpPacket || len(rest) != 0 {
		return nil, frag, errPacketType
	}
	sequenced := false
	for frag.Count = 1; len(fields) > 0 && err == nil; {
		var value []byte
		t, value, fields = tlv.Next(fields)
		switch t {
		case typeFragment:
			payload = value
			if len(fields) > 0 {
				err = errCritical
			}
		case typeSequence:
			frag.Sequence, err = linkNumber(value)
			sequenced = true
		case typeFragIndex:
			frag.Index, err = linkNumber(value)
		case typeFragCount:
			frag.Count, err = linkNumber(value)
		default:
			err = link.setField(t, value)
		}
	}
	if err == nil && (frag.Index >= frag.Count || frag.Count > 1 && (!sequenced || len(payload) == 0)) {
		err = errFragment
	}
	return payload, frag, err
}

// CheckPayload reports whether a whole packet is of a kind that may travel
// with these headers.
func (l *Link) CheckPayload(packet []byte) error {
	if len(packet) > 0 && (packet[0] == TypeInterest || packet[0] == TypeData && l.Nack == 0) {
		return nil
	}
	return errPayload
}

func linkNumber(value []byte) (uint64, error) { return numberUpTo(value, math.MaxUint64) }

func (l *Link) setField(t tlv.Type, value []byte) (err error) {
	switch t {
	case 0:
		return errTruncated
	case typePitToken:
		l.PitToken = value
		if len(value) == 0 || len(value) > MaxTokenSize {
			return errFieldLength
		}
	case typeNack:
		l.Nack = NackUnspecified
		if r := nestedNumber(value, typeNackReason); r == uint64(NackCongestion) || r == uint64(NackDuplicate) || r == uint64(NackNoRoute) {
			l.Nack = NackReason(r)
		}
	case typeCachePolicy:
		l.NoCache = nestedNumber(value, typeCachePolicyType) == policyNoCache
	case typeCongestionMark:
		l.CongestionMark, err = linkNumber(value)
	case typeIncomingFaceID:
		l.IncomingFaceID, err = linkNumber(value)
	case typeNextHopFaceID:
		l.NextHopFaceID, err = linkNumber(value)
	case typeFromPeer:
		l.FromPeer = true
	case typePeerHit:
		l.PeerHit = true
	default:
		if t < 800 || t > 959 || t%4 != 0 {
			return errCritical
		}
	}
	return err
}

// nestedNumber is the number in value's first element, or 0 if that is not a
// number of type want.
func nestedNumber(value []byte, want tlv.Type) uint64 {
	t, number, _ := tlv.Next(value)
	if t != want {
		return 0
	}
	v, _ := tlv.Number(number)
	return v
}

// AppendFrame encodes payload as a link packet.
func AppendFrame(dst, payload []byte, link *Link, frag Fragment) []byte {
	return append(AppendFrameHead(dst, len(payload), link, frag), payload...)
}

// AppendFrameHead encodes the start of a link packet, which a payload of the
// given length completes.
func AppendFrameHead(dst []byte, length int, link *Link, frag Fragment) []byte {
	var room [MaxLinkOverhead]byte
	head := room[:0]
	if frag.Count > 1 {
		head = binary.BigEndian.AppendUint64(append(head, typeSequence, 8), frag.Sequence)
		head = tlv.AppendNumber(tlv.AppendNumber(head, typeFragIndex, frag.Index), typeFragCount, frag.Count)
	}
	head = tlv.AppendHeader(link.appendFields(head), typeFragment, length)
	return append(tlv.AppendHeader(dst, TypeLpPacket, len(head)+length), head...)
}

func (l *Link) appendFields(dst []byte) []byte {
	if len(l.PitToken) > 0 {
		dst = tlv.Append(dst, typePitToken, l.PitToken)
	}
	if l.Nack == NackUnspecified {
		dst = tlv.AppendHeader(dst, typeNack, 0)
	} else if l.Nack != 0 {
		dst = tlv.Wrap(tlv.AppendNumber(dst, typeNackReason, uint64(l.Nack)), len(dst), typeNack)
	}
	if l.IncomingFaceID != 0 {
		dst = tlv.AppendNumber(dst, typeIncomingFaceID, l.IncomingFaceID)
	}
	if l.NextHopFaceID != 0 {
		dst = tlv.AppendNumber(dst, typeNextHopFaceID, l.NextHopFaceID)
	}
	if l.NoCache {
		dst = tlv.Wrap(tlv.AppendNumber(dst, typeCachePolicyType, policyNoCache), len(dst), typeCachePolicy)
	}
	if l.CongestionMark != 0 {
		dst = tlv.AppendNumber(dst, typeCongestionMark, l.CongestionMark)
	}
	if l.FromPeer {
		dst = tlv.AppendHeader(dst, typeFromPeer, 0)
	}
	if l.PeerHit {
		dst = tlv.AppendHeader(dst, typePeerHit, 0)
	}
	return dst
}
