package workload

import (
	"fmt"
	"math"
	"time"

	"github.com/chestore/chestore/analysis/input"
)

// maxObjectSize is what the six bytes for it in a name hold.
const maxObjectSize = 1<<48 - 1

// Request asks for one chunk of an object.
type Request struct {
	// Time is the simulated time since the workload began. It never goes back.
	Time time.Duration
	// Class is an index into [Source.Classes].
	Class int
	// Object is unique within its class: a rank from 1, or the hash of a
	// trace's name.
	Object uint64
	// Segment is the chunk's number from 0, and Last that of the object's last.
	Segment, Last uint32
	// Size is this chunk's length, and ChunkSize that of the object's first.
	Size, ChunkSize int
	ObjectSize      int64
	// Whole says that the object's chunks are all requested, with no others between them.
	Whole bool
}

// Source yields requests in the order of their times.
type Source interface {
	// Next returns the next request, or io.EOF after the last.
	Next() (Request, error)
	// Classes names the classes that requests belong to.
	Classes() []string
}

// firstChunk is the request with which a reader starts on an object.
func firstChunk(object uint64, size, chunk int64) Request {
	chunk = min(chunk, size)
	return Request{Object: object, Last: uint32((size - 1) / chunk), Size: int(chunk), ChunkSize: int(chunk), ObjectSize: size}
}

// seek makes r the request for another chunk of its object.
func (r *Request) seek(segment uint32) {
	r.Segment = segment
	r.Size = int(min(int64(r.ChunkSize), r.ObjectSize-int64(segment)*int64(r.ChunkSize)))
}

func checkObjectSize(size, chunk int64) error {
	if size > maxObjectSize || size/chunk > math.MaxUint32 {
		return fmt.Errorf("an object of %v in chunks of %v is too large: the limits are 256TiB and 2^32 chunks", input.Size(size), input.Size(chunk))
	}
	return nil
}
