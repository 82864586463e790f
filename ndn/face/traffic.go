package face

import (
	"sync/atomic"

	"github.com/chestore/chestore/ndn"
)

// Traffic counts the packets that went one way on a face.
type Traffic struct {
	Interests uint64 `json:"interests"`
	Data      uint64 `json:"data"`
	Nacks     uint64 `json:"nacks"`
	// Bytes leaves out link headers.
	Bytes uint64 `json:"bytes"`
}

// Traffic is what the face has received and sent.
func (f *Face) Traffic() (in, out Traffic) { return f.in.load(), f.out.load() }

func (t *Traffic) count(packet []byte, headers *ndn.Link) {
	switch {
	case packet[0] == ndn.TypeData:
		t.Data++
	case headers != nil && headers.Nack != 0:
		t.Nacks++
	default:
		t.Interests++
	}
	t.Bytes += uint64(len(packet))
}

func (t Traffic) plus(u Traffic) Traffic {
	return Traffic{t.Interests + u.Interests, t.Data + u.Data, t.Nacks + u.Nacks, t.Bytes + u.Bytes}
}

// totals is a Traffic that any goroutine may add to.
type totals struct{ interests, data, nacks, bytes atomic.Uint64 }

func (t *totals) add(more Traffic) {
	if more.Interests > 0 {
		t.interests.Add(more.Interests)
	}
	if more.Data > 0 {
		t.data.Add(more.Data)
	}
	if more.Nacks > 0 {
		t.nacks.Add(more.Nacks)
	}
	t.bytes.Add(more.Bytes)
}

func (t *totals) load() Traffic {
	return Traffic{t.interests.Load(), t.data.Load(), t.nacks.Load(), t.bytes.Load()}
}
