package flash

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/read"
)

func (r *rig) expectNothingReadAhead() {
	r.t.Helper()
	r.pass(time.Second)
	if left := r.reads.Stats(); left.WindowBytes != 0 || left.Loads != 0 {
		r.t.Errorf("%d bytes stay read ahead for nobody", left.WindowBytes)
	}
}

// shelve stores objects in chunks of 8,000 bytes.
func (r *rig) shelve(objects, chunks int) {
	r.size = 8000
	for object := range objects {
		r.offerAll(0, chunks, segmentsOf(object))
	}
	r.settle()
}

const fullSpeed = 10 * time.Microsecond

// readIn asks for an object's chunks in the given order, with a pause after
// each, and returns the device's work.
func (r *rig) readIn(object int, order []int, pause time.Duration) (reads int, size int64) {
	r.t.Helper()
	before := r.Stats().ReadBytes
	r.disk.locked(func() { r.disk.reads = 0 })
	for _, n := range order {
		r.expect(1, n, n+1, segmentsOf(object))
		r.pass(pause)
	}
	r.disk.locked(func() { reads = r.disk.reads })
	return reads, r.Stats().ReadBytes - before
}

func inOrder(chunks int) []int {
	order := make([]int, chunks)
	for n := range order {
		order[n] = n
	}
	return order
}

func TestOnlyFastSequentialReadersAreReadAheadFor(t *testing.T) {
	simulate(t, budget(64*mib), func(r *rig) {
		const chunks = 160
		r.offerAll(0, chunks, segmentsOf(1))
		r.settle()
		if reads, _ := r.readIn(1, inOrder(chunks), time.Millisecond); reads > chunks/format.Span+1 {
			t.Errorf("%d reads for a fast reader of %d chunks", reads, chunks)
		}
		r.pass(time.Second)
		for _, pause := range []time.Duration{read.SequentialGap - 1, read.SequentialGap, 5 * read.SequentialGap} {
			if _, size := r.readIn(1, inOrder(chunks), pause); size > chunks*2*format.Block {
				t.Errorf("%d bytes read for %d chunks, %v apart", size, chunks, pause)
			}
			r.pass(time.Second)
		}
		r.expect(5, 0, 5, segmentsOf(1)) // and leaves
		r.expectNothingReadAhead()
	})
}

func TestSeveralReadersAllGetLargeReads(t *testing.T) {
	simulate(t, budget(1024*mib), func(r *rig) {
		const objects, chunks = 6, 768 // each alone would take half of the room
		r.shelve(objects, chunks)
		r.disk.locked(func() { r.disk.reads = 0 })
		for n := range chunks {
			for object := range objects {
				r.expect(1, n, n+1, segmentsOf(object))
				r.pass(0) // the device keeps up
			}
		}
		r.pass(time.Second)
		if r.disk.reads > objects*chunks/40 {
			t.Errorf("%d reads for %d chunks: under 40 in each", r.disk.reads, objects*chunks)
		}
	})
}

func TestAReaderThatIsOnlyRoughlyInOrderIsReadAheadFor(t *testing.T) {
	const chunks = 2048 // more than there is room for
	striped, shuffled, random := inOrder(chunks), inOrder(chunks), rand.New(rand.NewPCG(1, 2))
	sent := func(n int) int { return n + n%4*40 } // each face lags behind the one before
	slices.SortStableFunc(striped, func(a, b int) int { return sent(a) - sent(b) })
	for part := range slices.Chunk(shuffled, 192) {
		random.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
	}
	for name, order := range map[string][]int{
		"over four faces":    striped,
		"shuffled":           shuffled,
		"partly from a peer": slices.DeleteFunc(inOrder(chunks), func(n int) bool { return n%5 == 2 }),
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, budget(1024*mib), func(r *rig) {
				r.shelve(1, chunks)
				if reads, size := r.readIn(0, order, fullSpeed); reads > chunks/format.Span || size > chunks*8000*5/4 {
					t.Errorf("%d reads of %d bytes in all, for %d chunks", reads, size, chunks)
				}
				r.expectNothingReadAhead()
			})
		})
	}
}

func TestReadersThatStopLeaveTheRoomToOthers(t *testing.T) {
	simulate(t, budget(1024*mib), func(r *rig) {
		const objects, chunks = 8, 768
		r.shelve(objects, chunks)
		alone, _ := r.readIn(0, inOrder(chunks), fullSpeed)
		for object := 1; object < objects; object++ {
			r.readIn(object, inOrder(chunks/4), fullSpeed)
		}
		r.pass(read.SequentialGap)
		if reads, _ := r.readIn(0, inOrder(chunks), fullSpeed); reads > 2*alone {
			t.Errorf("%d reads after others had stopped, and %d before", reads, alone)
		}
	})
}

// fetchAll asks for chunks in one batch, and returns how many of them wait for a read.
func (r *rig) fetchAll(names []ndn.Name) (reading int) {
	for _, name := range names {
		a := make([]Answer, 1)
		if r.Fetch(time.Now(), parsed(r.t, ndn.Interest{Name: name}), &a[0]) {
			reading++
		}
		r.Release(a)
	}
	return reading
}

func (r *rig) expectFound(answers int) {
	r.t.Helper()
	for range answers {
		if a := <-r.answers; !bytes.Equal(a.Wire, packet(a.Name, r.size, 0)) {
			r.t.Fatalf("%s was answered with %d other bytes", a.Name, len(a.Wire))
		}
	}
}

func TestReadersBeyondTheRoomStillGetOneReadForManyChunks(t *testing.T) {
	simulate(t, budget(1024*mib), func(r *rig) {
		const objects, chunks, inFlight = 40, 128, 32
		r.shelve(objects, chunks)
		r.disk.locked(func() { r.disk.reads = 0 })
		for first := 0; first < chunks; first += inFlight {
			for pair := 0; pair < objects; pair += 2 { // two readers share a face
				var names []ndn.Name
				for n := first; n < first+inFlight; n++ {
					names = append(names, segment(pair, n), segment(pair+1, n))
				}
				reading := r.fetchAll(names)
				r.Flush()
				r.expectFound(reading)
			}
		}
		r.expectNothingReadAhead()
		if r.disk.reads > objects*chunks/format.Span {
			t.Errorf("%d reads for %d chunks: under a span in each", r.disk.reads, objects*chunks)
		}
	})
}

func TestClosingAnswersWhatWasNotFlushed(t *testing.T) {
	simulate(t, budget(64*mib), func(r *rig) {
		r.shelve(1, 1)
		r.fetchAll([]ndn.Name{segment(0, 0)})
		r.shutDown()
		r.expectFound(1)
	})
}
