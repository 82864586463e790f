package reliable

import (
	"encoding/binary"
	"iter"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	typeFragment   = 80
	typeSequence   = 81
	typeAck        = 836
	typeTxSequence = 840

	ackSize = 3 + 1 + 8
)

// fields yields the header fields of a well-formed link packet, and its payload last.
func fields(frame []byte) iter.Seq2[tlv.Type, []byte] {
	return func(yield func(tlv.Type, []byte) bool) {
		for _, rest, _ := tlv.Next(frame); len(rest) > 0; {
			var t tlv.Type
			var value []byte
			t, value, rest = tlv.Next(rest)
			if !yield(t, value) {
				return
			}
		}
	}
}

// Concerns reports whether a well-formed link packet acknowledges frames, or asks for that.
func Concerns(frame []byte) bool {
	for t := range fields(frame) {
		if t == typeAck || t == typeTxSequence {
			return true
		}
	}
	return false
}

func appendNumber(dst []byte, t tlv.Type, n uint64) []byte {
	return binary.BigEndian.AppendUint64(tlv.AppendHeader(dst, t, 8), n)
}

// numbered is a copy of a link packet with a Sequence, and with room for a
// TxSequence at the returned offset. Fields ascend by type, but for the payload.
func numbered(frame []byte, sequence uint64) (_ []byte, txAt int) {
	b := appendNumber(make([]byte, 0, len(frame)+32), typeSequence, sequence)
	for t, value := range fields(frame) {
		if txAt == 0 && (t == typeFragment || t > typeTxSequence) {
			b = appendNumber(b, typeTxSequence, 0)
			txAt = len(b) - 8
		}
		if t != typeSequence {
			b = tlv.Append(b, t, value)
		}
	}
	whole := tlv.Wrap(b, 0, ndn.TypeLpPacket)
	return whole, txAt + len(whole) - len(b)
}

// acknowledgement is an idle packet that holds only Acks.
func acknowledgement(txSequences []uint64) (frame []byte) {
	for _, n := range txSequences {
		frame = appendNumber(frame, typeAck, n)
	}
	return tlv.Wrap(frame, 0, ndn.TypeLpPacket)
}
