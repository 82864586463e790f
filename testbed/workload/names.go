package workload

import (
	"encoding/binary"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// DefaultPrefix is where workloads live unless told otherwise.
const DefaultPrefix = "/load"

// maxNamedChunk is the largest chunk size that a name can state.
const maxNamedChunk = 1<<16 - 1

const objectBytes = 16

// Names gives requests their NDN names:
//
//	/PREFIX/CLASS/OBJECT         an object of one chunk
//	/PREFIX/CLASS/OBJECT/seg=N   a chunk of a larger one
//
// OBJECT is the object's number (8 bytes), its size (6) and its chunk size (2).
// So an origin can answer from the name alone, and chunks of equal size make
// packets of equal size. Names is safe for concurrent use.
type Names struct{ classes []ndn.Name }

// NewNames names the requests of the given classes.
func NewNames(prefix ndn.Name, classes []string) Names {
	var n Names
	for _, class := range classes {
		n.classes = append(n.classes, prefix.Append(ndn.Generic, []byte(class)))
	}
	return n
}

// Append appends the name of r, whose chunk size is at most 65,535 bytes.
func (n Names) Append(dst ndn.Name, r *Request) ndn.Name {
	dst = append(append(dst, n.classes[r.Class]...), byte(ndn.Generic), objectBytes)
	dst = binary.BigEndian.AppendUint64(dst, r.Object)
	dst = binary.BigEndian.AppendUint64(dst, uint64(r.ObjectSize)<<16|uint64(r.ChunkSize))
	if r.Last == 0 {
		return dst
	}
	return tlv.AppendNumber(dst, ndn.Segment, uint64(r.Segment))
}

// ParseName is the reverse of [Names.Append]. It gives the class by its name,
// and leaves the request's Class and Time at 0.
func ParseName(prefix, name ndn.Name) (class []byte, r Request, ok bool) {
	if !name.HasPrefix(prefix) {
		return nil, r, false
	}
	first, rest := name[len(prefix):].First()
	object, rest := rest.First()
	if first.Type != ndn.Generic || object.Type != ndn.Generic || len(object.Value) != objectBytes {
		return nil, r, false
	}
	sizes := binary.BigEndian.Uint64(object.Value[8:])
	size, chunk := int64(sizes>>16), int64(sizes&maxNamedChunk)
	if size == 0 || chunk == 0 || checkObjectSize(size, chunk) != nil {
		return nil, r, false
	}
	r = firstChunk(binary.BigEndian.Uint64(object.Value), size, chunk)
	if r.Last == 0 {
		return first.Value, r, len(rest) == 0
	}
	last, rest := rest.First()
	segment, ok := last.Number()
	if !ok || last.Type != ndn.Segment || segment > uint64(r.Last) || len(rest) > 0 {
		return nil, r, false
	}
	r.seek(uint32(segment))
	return first.Value, r, true
}
