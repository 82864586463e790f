//go:build !portable

package face

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/chestore/chestore/internal/await"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// eachPacket is a handler.
type eachPacket func(*Packet)

func (eachPacket) Changed(*Face, error) {}

func (handle eachPacket) Receive(_ time.Time, batch []Packet) {
	for i := range batch {
		handle(&batch[i])
	}
}

// lender has a shared reader that starts when it is told to, and that no clock takes guests from.
type lender struct {
	*Set
	t *testing.T
}

func newLender(t *testing.T, handle eachPacket) lender {
	watch, err := transport.NewWatch()
	if err != nil {
		t.Fatal(err)
	}
	s := NewSet(handle, DefaultLimits())
	s.sharing.watch, s.sharing.guests = watch, map[int32]*guest{}
	t.Cleanup(func() {
		_ = watch.Close()
		s.Close()
	})
	return lender{s, t}
}

func (l lender) start() {
	watch := l.sharing.watch
	l.running.Go(func() { l.sharing.readRounds(watch) })
}

// lend returns a new guest, and the far end of its stream.
func (l lender) lend() (*guest, net.Conn) {
	at := URI{Scheme: "unix", Address: l.t.TempDir() + "/s"}
	listener, err := net.Listen(at.Scheme, at.Address)
	if err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { _ = listener.Close() })
	far := dialRaw(l.t, at)
	near, err := listener.Accept()
	if err != nil {
		l.t.Fatal(err)
	}
	stream, err := transport.NewStream(near)
	if err != nil {
		l.t.Fatal(err)
	}
	f, _ := l.add(at, new(Options), persistent)
	link := newLink(stream, at, f.options)
	link.outbox.set, link.outbox.fail = l.Set, func(error) {}
	l.raise(f, link)
	l.t.Cleanup(func() {
		link.outbox.close()
		_ = stream.Close()
	})
	return l.sharing.admit(&reader{face: f, out: link.outbox, asked: true}, stream), far
}

func send(to *Face, wire []byte) { SendAll([]Packet{{Face: to, Wire: wire}}) }

func TestDataWaitsForTheHitsOfAFaceWhoseInterestsHaveComeToo(t *testing.T) {
	for name, c := range map[string]struct {
		isHit      bool
		queueBytes int
		waiting    int
	}{"a hit": {true, 4 << 20, 400}, "a miss": {false, 4 << 20, 400}, "a queue too small for a round": {true, 64 << 10, 0}} {
		t.Run(name, func(t *testing.T) {
			var consumer *guest
			waiting := make(chan int, 1)
			l := newLender(t, func(p *Packet) {
				if p.Wire[0] == ndn.TypeData {
					send(consumer.face, p.Wire)
					return
				}
				waiting <- consumer.out.queued
				if c.isHit {
					send(p.Face, data(500))
				}
			})
			l.limits.QueueBytes = c.queueBytes
			consumer, app := l.lend()
			upstream, origin := l.lend()
			upstream.asked = false
			write(t, app, interest(1))
			write(t, origin, data(400))
			l.start()
			if queued := next(t, waiting); queued != c.waiting {
				t.Errorf("%d bytes were waiting when the Interest was handled", queued)
			}
			wantBytes(t, app, data(400))
			if c.isHit {
				wantBytes(t, app, data(500))
			}
		})
	}
}

func TestAHandlerThatTakesLongOverOneStreamHoldsUpNoOther(t *testing.T) {
	entered, goOn := make(chan bool), make(chan bool)
	l := newLender(t, func(*Packet) { entered <- true; <-goOn })
	slow, far := l.lend()
	write(t, far, interest(1))
	l.start()
	next(t, entered)
	goesOn := l.sharing.returnNeglected()
	latecomer, _ := l.lend()
	if !goesOn || l.sharing.returnNeglected() {
		t.Error("the shared reader should end at the second look, and not before")
	}
	if err := next(t, latecomer.returned); err != nil || len(slow.returned) > 0 {
		t.Errorf("want only the other stream back so far, and no error; got %v", err)
	}
	close(goOn)
	if err := next(t, slow.returned); err != nil {
		t.Error(err)
	}
}

func TestOnlyQuickAndSmallReadsMakeAStreamBusy(t *testing.T) {
	for name, c := range map[string]struct {
		apart       time.Duration
		large, busy bool
	}{"quick": {time.Millisecond, false, true}, "slow": {2 * time.Millisecond, false, false}, "large": {0, true, false}} {
		synctest.Test(t, func(t *testing.T) {
			s := NewSet(eachPacket(func(*Packet) {}), DefaultLimits())
			defer s.Close()
			r := reader{face: &Face{set: s}}
			for read := 1; read <= 2*busyReads; read++ {
				if busy := r.isBusy(c.large); busy != (c.busy && read%busyReads == 0) {
					t.Errorf("%s: after %d reads, the stream is busy: %v", name, read, busy)
				}
				time.Sleep(c.apart)
			}
		})
	}
}

func TestAStreamThatIsBusyAloneGoesBackToItsOwnGoroutine(t *testing.T) {
	for guests, stay := range map[int]bool{1: false, 2: true} {
		l := newLender(t, func(*Packet) {})
		for range guests {
			l.lend()
		}
		goesOn := true
		for waited := time.Duration(0); waited < 2*busyPeriod && goesOn; waited += guestPatience {
			for _, g := range l.sharing.guests {
				g.read = true
			}
			goesOn = l.sharing.returnNeglected()
		}
		if goesOn != stay {
			t.Errorf("with %d busy guests, the shared reader goes on: %v", guests, goesOn)
		}
	}
}

func TestAGuestIsReturnedWithWhatItsOwnGoroutineMustDealWith(t *testing.T) {
	for name, c := range map[string]struct {
		input   []byte
		replies int // to each Interest
		handled int64
		err     error
	}{
		"more than a batch": {bytes.Repeat(interest(1), MaxBatch+1), 0, MaxBatch, nil},
		"a long queue":      {interest(1), DefaultLimits().QueueBytes / 8000, 1, nil},
		"lost framing":      {append(interest(1), 0, 0), 0, 1, transport.ErrFraming},
		"the end":           {nil, 0, 0, io.EOF},
	} {
		t.Run(name, func(t *testing.T) {
			var handled atomic.Int64
			l := newLender(t, func(p *Packet) {
				handled.Add(1)
				SendAll(slices.Repeat([]Packet{{Face: p.Face, Wire: data(8000)}}, c.replies))
			})
			g, far := l.lend()
			write(t, far, c.input)
			if c.input == nil {
				_ = far.Close()
			}
			l.start()
			if err := next(t, g.returned); !errors.Is(err, c.err) || handled.Load() != c.handled {
				t.Errorf("it came back with %v, after %d packets", err, handled.Load())
			}
		})
	}
}

func TestARoundLeavesWhatIsBeyondABatchToOtherCores(t *testing.T) {
	l := newLender(t, func(*Packet) {})
	first, atFirst := l.lend()
	second, atSecond := l.lend()
	write(t, atFirst, bytes.Repeat(interest(1), MaxBatch))
	write(t, atSecond, interest(1))
	l.start()
	if err := next(t, second.returned); err != nil || second.face.in.load().Interests != 0 || len(first.returned) > 0 {
		t.Errorf("want only the second stream back, unread; got %v", err)
	}
}

func TestStreamsThatPassToAndFromTheSharedReaderKeepEveryPacketInOrder(t *testing.T) {
	s := NewSet(eachPacket(func(p *Packet) { send(p.Face, p.Wire) }), DefaultLimits())
	t.Cleanup(s.Close)
	s.sharing.busyWithin = time.Hour // so that streams are lent on a slow machine too
	var clients sync.WaitGroup
	var enough atomic.Bool
	defer clients.Wait()
	defer enough.Store(true)
	for seed, address := range []string{"tcp://127.0.0.1:0", "tcp://127.0.0.1:0", "unix", "unix"} {
		conn, random := dialRaw(t, listen(t, s, address, Options{})), rand.New(rand.NewPCG(uint64(seed), 1))
		clients.Go(func() {
			for n := uint64(0); !enough.Load() && !t.Failed(); n++ {
				burst := append(interest(n), data(400+random.IntN(2000))...)
				switch random.IntN(200) {
				case 0:
					burst = bytes.Repeat(interest(n), 3*MaxBatch)
				case 1:
					time.Sleep(3 * guestPatience)
				}
				cut := random.IntN(len(burst))
				_, _ = conn.Write(burst[:cut]) // a failure shows in what comes back
				_, _ = conn.Write(burst[cut:])
				wantBytes(t, conn, burst)
			}
		})
	}
	await.Eventually(t, "streams have been lent many times", func() bool {
		s.sharing.mu.Lock()
		defer s.sharing.mu.Unlock()
		return s.sharing.number >= 20 || t.Failed()
	})
}
