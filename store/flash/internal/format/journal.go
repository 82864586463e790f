package format

import (
	"encoding/binary"
	"math"
)

// Retirement says that some records are out of date, though they are still on disk.
type Retirement struct {
	Kind RetirementKind
	// Sequence is a region's.
	Sequence uint64
	// Offset is a place in that region, or for RetiredChunk a segment of Object.
	Offset uint32
	Object uint64
}

// RetirementKind is which records a [Retirement] is about.
type RetirementKind uint8

// The kinds.
const (
	RetiredRecord RetirementKind = iota + 1 // the one at the offset
	RetiredBefore                           // all that end by the offset
	RetiredChunk                            // a chunk's, in this region and all earlier ones
)

const (
	journalHead   = 4 + 2 // checksum and length
	maxRetirement = 1 + binary.MaxVarintLen64 + binary.MaxVarintLen32 + 8
)

// JournalBlock is a block of retirements that is being filled. The zero value is empty.
type JournalBlock struct{ entries []byte }

// Empty reports whether it has no entry.
func (j *JournalBlock) Empty() bool { return len(j.entries) == 0 }

// Add reports whether there was room.
func (j *JournalBlock) Add(r Retirement) bool {
	if journalHead+len(j.entries)+maxRetirement > Block {
		return false
	}
	j.entries = binary.AppendUvarint(binary.AppendUvarint(append(j.entries, byte(r.Kind)), r.Sequence), uint64(r.Offset))
	if r.Kind == RetiredChunk {
		j.entries = le.AppendUint64(j.entries, r.Object)
	}
	return true
}

// Put fills a block of the store with this salt.
func (j *JournalBlock) Put(block []byte, salt uint32) {
	le.PutUint16(block[4:], uint16(len(j.entries)))
	clear(block[journalHead+copy(block[journalHead:], j.entries) : Block])
	le.PutUint32(block, checksum(salt, block[4:Block]))
}

// ParseJournalBlock appends a block's entries, and reports whether it was sound.
func ParseJournalBlock(found []Retirement, block []byte, salt uint32) ([]Retirement, bool) {
	if len(block) != Block || le.Uint32(block) != checksum(salt, block[4:]) || le.Uint16(block[4:]) > Block-journalHead {
		return found, false
	}
	for b := block[journalHead:][:le.Uint16(block[4:])]; len(b) > 0; {
		r := Retirement{Kind: RetirementKind(b[0])}
		sequence, n := binary.Uvarint(b[1:])
		if n <= 0 {
			return found, false
		}
		offset, m := binary.Uvarint(b[1+n:])
		if m <= 0 || offset > math.MaxUint32 || r.Kind == RetiredChunk && len(b) < 1+n+m+8 {
			return found, false
		}
		r.Sequence, r.Offset, b = sequence, uint32(offset), b[1+n+m:]
		if r.Kind == RetiredChunk {
			r.Object, b = le.Uint64(b), b[8:]
		}
		found = append(found, r)
	}
	return found, true
}
