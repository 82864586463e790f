package format

import (
	"bytes"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	// RecordHeader is what precedes each packet: checksum, length and arrival.
	RecordHeader = 4 + 2 + 8
	// MaxRecord is the length of the longest record.
	MaxRecord = RecordHeader + ndn.MaxPacketSize
)

// Record is one stored packet.
type Record struct {
	// Arrival is when the packet came, on the store's clock.
	Arrival time.Duration
	Wire    []byte
}

// Put fills all of slot, which lies at offset in its region, with the record
// and padding.
func (r Record) Put(slot []byte, seed Seed, offset int) {
	le.PutUint16(slot[4:], uint16(len(slot)))
	le.PutUint64(slot[6:], uint64(r.Arrival))
	clear(slot[RecordHeader+copy(slot[RecordHeader:], r.Wire):])
	le.PutUint32(slot, checksum(uint32(seed)^uint32(offset), slot[4:]))
}

// ParseRecord reads the record at the start of b, which lies at offset in its
// region. The length includes padding, and is 0 if no sound record is there.
func ParseRecord(b []byte, seed Seed, offset int) (r Record, length int) {
	if len(b) <= RecordHeader || b[RecordHeader] != ndn.TypeData {
		return Record{}, 0
	}
	length = int(le.Uint16(b[4:]))
	if length <= RecordHeader || length > min(len(b), MaxRecord) {
		return Record{}, 0
	}
	t, _, padding := tlv.Next(b[RecordHeader:length])
	if t != ndn.TypeData || le.Uint32(b) != checksum(uint32(seed)^uint32(offset), b[4:length]) {
		return Record{}, 0
	}
	return Record{Arrival: time.Duration(le.Uint64(b[6:])), Wire: b[RecordHeader : length-len(padding)]}, length
}

// NextCandidate is how far into b, which does not start with a record, the next one could start.
func NextCandidate(b []byte) int {
	if i := bytes.IndexByte(b[min(RecordHeader+1, len(b)):], ndn.TypeData); i >= 0 {
		return i + 1
	}
	return max(len(b)-RecordHeader, 1)
}

// Name is that of the stored packet. The rest may be malformed: an earlier
// release checked less.
func (r Record) Name() (ndn.Name, bool) {
	_, fields, _ := tlv.Next(r.Wire)
	t, name, _ := tlv.Next(fields)
	return name, t == ndn.TypeName && ndn.Name(name).Valid()
}
