package capture

import (
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// Kind is what a captured packet is.
type Kind uint8

// The kinds. Other covers traffic that is not NDN, idle frames and later fragments.
const (
	Other Kind = iota
	Interest
	Data
	Nack
)

// Packet is what the start of an NDN packet tells.
type Packet struct {
	Kind  Kind
	Name  string // as a URI
	Nonce string // its four bytes, or empty
	Size  int    // of the whole packet, without link headers
	Time  time.Time
}

// The elements that are looked for. Package ndn parses whole packets only.
const (
	typeName      = 7
	typeNonce     = 10
	typeFragment  = 80
	typeFragIndex = 82
	typeNack      = 800
)

const maxFrameSize = ndn.MaxPacketSize + ndn.MaxLinkOverhead

// open returns as much of the first element's value as b holds, and the
// element's whole size. The type is 0 if b does not start like a packet's element.
func open(b []byte) (t tlv.Type, value []byte, size int) {
	t, length, header := tlv.Header(b)
	if header == 0 || length > maxFrameSize {
		return 0, nil, 0
	}
	size = header + int(length)
	return t, b[header:min(size, len(b))], size
}

// parseFrame reads a bare packet or a link packet, whose end may be missing.
// It reports false for bytes that are neither.
func parseFrame(frame []byte) (Packet, bool) {
	t, fields, _ := open(frame)
	if t != ndn.TypeLpPacket {
		return parsePacket(frame)
	}
	var nack, laterFragment bool
	for len(fields) > 0 {
		t, value, size := open(fields)
		switch {
		case t < typeFragment:
			return Packet{}, false
		case t == typeNack:
			nack = true
		case t == typeFragIndex:
			index, _ := tlv.Number(value)
			laterFragment = index > 0
		case t == typeFragment && !laterFragment:
			packet, ok := parsePacket(value)
			if ok && nack {
				packet.Kind = Nack
			}
			return packet, ok
		}
		fields = fields[min(size, len(fields)):]
	}
	return Packet{}, true
}

func parsePacket(wire []byte) (Packet, bool) {
	outer, fields, size := open(wire)
	t, name, fields := tlv.Next(fields)
	if outer != ndn.TypeInterest && outer != ndn.TypeData || t != typeName || len(name) == 0 || !ndn.Name(name).Valid() {
		return Packet{}, false
	}
	packet := Packet{Kind: Data, Name: ndn.Name(name).String(), Size: size}
	if outer == ndn.TypeData {
		return packet, true
	}
	packet.Kind = Interest
	for t != 0 {
		var value []byte
		t, value, fields = tlv.Next(fields)
		if t == typeNonce && len(value) == 4 {
			packet.Nonce = string(value)
		}
	}
	return packet, true
}
