package engine

import (
	"bytes"
	"io"
	"net"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// readAhead is a flash tier that has every chunk in a buffer, which it wipes
// when that is released.
type readAhead struct{ released chan int }

func (readAhead) Offer(int, chunking.ID, []byte) {}

func (readAhead) Flush() {}

func (readAhead) Touch(int, chunking.ID) {}

func (readAhead) Fetch(_ time.Time, interest *ndn.Interest, a *flash.Answer) bool {
	a.Result, a.Data = store.Found, ndn.Data{Name: interest.Name, Freshness: time.Hour}
	a.Wire = a.Data.Append(nil, ndn.DigestSigner{})
	a.Data.Freshness = time.Minute // what is left of it
	return false
}

func (readAhead) Outranks(time.Time, *ndn.Interest, ndn.Name) bool { return false }

func (r readAhead) Release(answers []flash.Answer) {
	for _, a := range answers {
		clear(a.Wire)
	}
	r.released <- len(answers)
}

func TestAChunkReadAheadIsSentPromotedAndThenReleased(t *testing.T) {
	r, tier := newRig(t, false), readAhead{make(chan int, 2)}
	r.forwarder.SetFlash(tier)
	conn, err := net.Dial(r.at.Scheme, r.at.Address)
	if err == nil {
		err = conn.SetDeadline(time.Now().Add(time.Minute))
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	name, link := chunkName(cachedChunks), &ndn.Link{PitToken: []byte("token")}
	want := ndn.AppendFrame(nil, (&ndn.Data{Name: name, Freshness: time.Hour}).Append(nil, ndn.DigestSigner{}), link, ndn.Fragment{})
	for nonce := range uint32(2) {
		got := make([]byte, len(want))
		_, err = conn.Write(ndn.AppendFrame(nil, (&ndn.Interest{Name: name, Nonce: nonce}).Append(nil), link, ndn.Fragment{}))
		if err == nil {
			_, err = io.ReadFull(conn, got)
		}
		if err != nil || !bytes.Equal(got, want) {
			t.Fatalf("reply %d is %x: %v", nonce, got, err)
		}
	}
	results := &r.forwarder.classes[0].Results.ByOutcome
	if fromFlash, fromMemory := results[analysis.FlashHit].Load(), results[analysis.MemoryHit].Load(); fromFlash != 1 || fromMemory != 1 {
		t.Errorf("%d hits in flash and %d in memory, want one each", fromFlash, fromMemory)
	}
	r.faces.Close() // which waits for the batch to end
	if len(tier.released) != 1 || <-tier.released != 1 {
		t.Error("the one answer from flash was not released once")
	}
}

// listener keeps the requests that the models would get.
type listener struct {
	deaf
	heard []analysis.Request
}

func (l *listener) Observe(_ time.Time, batch []analysis.Request) {
	l.heard = append(l.heard, batch...)
}

func TestTheModelsGetTheWholeFreshnessPeriodOfAHitInEitherTier(t *testing.T) {
	r, models := newRig(t, false), new(listener)
	r.forwarder.observer = models
	r.forwarder.SetFlash(readAhead{make(chan int, 1)})
	app, _ := r.connect(t)
	for nonce := range uint32(2) {
		interest := ndn.Interest{Name: chunkName(cachedChunks), MustBeFresh: true, Nonce: nonce}
		r.forwarder.Receive(time.Now(), []face.Packet{{Face: app, Wire: interest.Append(nil)}})
	}
	for i, want := range []analysis.Outcome{analysis.FlashHit, analysis.MemoryHit} {
		if got := models.heard[i]; got.Outcome != want || int64(got.FreshMillis) != time.Hour.Milliseconds() {
			t.Errorf("request %d is %+v", i, got)
		}
	}
}
