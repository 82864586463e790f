package engine

import (
	"io"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// relayRig has a producer and two consumers, whose far ends discard what they get.
type relayRig struct {
	rig
	producer, first, second *face.Face
}

func newRelayRig(t *testing.T) relayRig {
	r := relayRig{rig: newRig(t, false)}
	for _, f := range []**face.Face{&r.producer, &r.first, &r.second} {
		var far io.Reader
		*f, far = r.connect(t)
		go func() { _, _ = io.Copy(io.Discard, far) }()
	}
	r.forwarder.AddRoute(time.Now(), fib.Route{Face: r.producer, Flags: mgmt.ChildInherit})
	return r
}

func (r relayRig) ask(from *face.Face, n uint64) face.Packet {
	interest := ndn.Interest{Name: chunkName(cachedChunks + n), Nonce: uint32(from.ID()), Lifetime: time.Minute}
	return face.Packet{Face: from, Wire: interest.Append(nil)}
}

func (r relayRig) answer(n uint64) face.Packet {
	return face.Packet{Face: r.producer, Wire: (&ndn.Data{Name: chunkName(cachedChunks + n)}).Append(nil, ndn.DigestSigner{})}
}

func (r relayRig) receive(packets ...face.Packet) { r.forwarder.Receive(time.Now(), packets) }

func (r relayRig) expectOneFetchEach(t *testing.T, names uint64) {
	t.Helper()
	results := &r.forwarder.classes[0].Results.ByOutcome
	misses, hits := results[analysis.Miss].Load(), results[analysis.MemoryHit].Load()+results[analysis.Aggregated].Load()
	_, asked := r.producer.Traffic()
	_, answered := r.second.Traffic()
	if misses != names || hits != names || asked.Interests != names || answered.Data != names {
		t.Errorf("%d names made %d misses, %d hits, %d fetches and %d answers to the second consumer", names, misses, hits, asked.Interests, answered.Data)
	}
}

func TestAnInterestFindsTheDataBeforeItInItsOwnBatch(t *testing.T) {
	r := newRelayRig(t)
	r.receive(r.ask(r.first, 0))
	r.receive(r.answer(0), r.ask(r.second, 0))
	r.expectOneFetchEach(t, 1)
}

func TestAnInterestThatRacesItsDataIsNotFetchedAgain(t *testing.T) {
	const batches, perBatch = 300, 16
	r := newRelayRig(t)
	for batch := range uint64(batches) {
		var first, second, answers []face.Packet
		for n := batch * perBatch; n < (batch+1)*perBatch; n++ {
			first, second, answers = append(first, r.ask(r.first, n)), append(second, r.ask(r.second, n)), append(answers, r.answer(n))
		}
		r.receive(first...)
		var racing sync.WaitGroup
		racing.Go(func() { r.receive(answers...) })
		racing.Go(func() {
			for _, p := range second {
				r.receive(p)
			}
		})
		racing.Wait()
	}
	r.expectOneFetchEach(t, batches*perBatch)
}

func TestTheLogOfOffersNeverOverlooksAName(t *testing.T) {
	var log offerLog
	log.add(1)
	log.add(2)
	if !log.mayHave(2, 1) || log.mayHave(1, 1) || log.mayHave(3, 0) {
		t.Error("want just the name that came after the look-up")
	}
	for range log.keys {
		log.add(4)
	}
	if !log.mayHave(2, 1) {
		t.Error("a name that has left the log is taken for absent")
	}
}
