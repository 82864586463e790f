package plan

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/trace"
)

// A Trace yields requests until io.EOF, as a [trace.Reader] does.
type Trace interface {
	Next() (trace.Record, error)
}

// A feed turns a trace into the daemon's kind of request, whose size has 16
// bits. Sizes are therefore counted in grains, of which a typical object has
// grainsPerObject; an object with too many for one request becomes several.
type feed struct {
	source     Trace
	ahead      []access // read to choose the grain
	objectSize float64  // replaces the trace's sizes, if it is not 0
	grain      float64
	sized      bool // the trace or objectSize gives sizes
	// footprint, if set, is what an object of some size takes of a store.
	footprint func(size float64) float64
}

// access is a record of a trace, with its name hashed.
type access struct {
	key  uint64
	size float64
}

const (
	grainsPerObject = 128
	batchSize       = 4096
	// An object of more grains than this is taken for one that no cache holds.
	maxGrains = 1 << 28
)

// newFeed reads the start of the trace. If that has no sizes and objectSize is
// 0, objects have size 1.
func newFeed(source Trace, objectSize float64) (*feed, error) {
	f := &feed{source: source, objectSize: objectSize}
	ahead, err := f.read(nil)
	var total float64
	for _, r := range ahead {
		total += r.size
	}
	f.ahead, f.sized = ahead, total > 0
	if f.sized {
		f.grain = total / float64(len(ahead)) / grainsPerObject
	} else {
		f.objectSize, f.grain = 1, 1.0/grainsPerObject
		for i := range ahead {
			ahead[i].size = 1
		}
	}
	return f, err
}

// read appends a batch, which is short only at the end of the trace.
func (f *feed) read(batch []access) ([]access, error) {
	for len(batch) < batchSize {
		record, err := f.source.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		batch = append(batch, access{xxhash.Sum64(record.Name), cmp.Or(f.objectSize, float64(record.Size))})
	}
	return batch, nil
}

// drain passes the whole trace to observe, and returns its number of requests.
func (f *feed) drain(observe func([]analysis.Request)) (count int64, err error) {
	var requests []analysis.Request
	for batch := f.ahead; ; {
		for _, r := range batch {
			requests = f.appendRequests(requests, r)
			if len(requests) >= batchSize {
				observe(requests)
				requests = requests[:0]
			}
		}
		count += int64(len(batch))
		if len(batch) < batchSize {
			observe(requests)
			return count, nil
		}
		batch, err = f.read(batch[:0])
		if err != nil {
			return 0, err
		}
	}
}

func (f *feed) appendRequests(requests []analysis.Request, r access) []analysis.Request {
	// Rounding by the key is the same for each request, and right on average.
	room, dither := r.size, float64(uint16(r.key))/(1<<16)
	if f.footprint != nil {
		room = f.footprint(r.size)
	}
	grains := max(math.Floor(room/f.grain+dither), 1)
	if grains > maxGrains {
		return append(requests, analysis.Request{Key: r.key, Object: r.key, Size: math.MaxUint16, Outcome: analysis.Miss})
	}
	const golden = 0x9E3779B97F4A7C15 // spreads the keys of an object's parts evenly
	for key := r.key; grains > 0; key, grains = key+golden, grains-math.MaxUint16 {
		charge := min(grains, math.MaxUint16)
		size := uint16(max(charge*r.size/max(room, 1)+dither, 1))
		requests = append(requests, analysis.Request{Key: key, Object: key, Size: size, Charge: uint16(charge), Outcome: analysis.Miss})
	}
	return requests
}
