package face

import (
	"bytes"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/coder/websocket"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

func sizedData(size int) []byte {
	return (&ndn.Data{Name: ndn.MustParseName("/a"), Content: make([]byte, size)}).Append(nil, ndn.DigestSigner{})
}

func TestOnlyAQueueThatStaysLongIsMarked(t *testing.T) {
	marksOf := func(joined uint64, queued func(ms int) int) (at []int) {
		m, start := new(marker), time.Now()
		for ms := 0; ms < 300; ms += 10 {
			m.observe(start.Add(time.Duration(ms)*time.Millisecond), joined, queued(ms), new(new(Options).tuning()))
			if m.take() {
				at = append(at, ms)
			}
		}
		return at
	}
	long := func(int) int { return 2 * longQueue }
	if at := marksOf(10_000, long); !slices.Equal(at, []int{100, 180, 240, 290}) {
		t.Errorf("a long queue is marked at %v ms", at)
	}
	if at := marksOf(10_000, func(ms int) int { return min(ms%100, 2) * longQueue }); at != nil {
		t.Errorf("a queue that empties is marked at %v ms", at)
	}
	if at := marksOf(10_000_000, long); at != nil {
		t.Errorf("a queue of a millisecond is marked at %v ms", at)
	}
}

func TestASlowReaderGetsCongestionMarks(t *testing.T) {
	for _, options := range []Options{{}, {NoCongestionMarks: true}} {
		s, r := newRecordedSet(t, DefaultLimits())
		conn := dialRaw(t, listen(t, s, "unix", options))
		f, total := next(t, r.changes).face, 0
		for round := range 30 {
			batch := slices.Repeat([]Packet{{Face: f, Wire: sizedData(8000)}}, 1+100/(100*round+1))
			SendAll(batch)
			total += len(batch) * len(batch[0].Wire)
			time.Sleep(10 * time.Millisecond)
		}
		got := make([]byte, total)
		if _, err := io.ReadFull(conn, got); err != nil {
			t.Fatal(err)
		}
		if marked := bytes.Contains(got, []byte{0xfd, 0x03, 0x40, 1, 1}); marked == options.NoCongestionMarks {
			t.Errorf("with %+v, marked is %v", options, marked)
		}
	}
}

func TestARepeatedFrameIsAcknowledgedAndDropped(t *testing.T) {
	for _, address := range []string{"udp://127.0.0.1:0", "tcp://127.0.0.1:0"} {
		s, r := newRecordedSet(t, DefaultLimits())
		conn, wire := dialRaw(t, listen(t, s, address, Options{})), sizedData(1)
		for tx := range byte(2) {
			fields := []byte{81, 8, 0, 0, 0, 0, 0, 0, 0, 7, 0xfd, 0x03, 0x48, 8, 0, 0, 0, 0, 0, 0, 0, tx}
			write(t, conn, tlv.Append(nil, ndn.TypeLpPacket, tlv.Append(fields, 80, wire)))
			ack := make([]byte, 14)
			if _, err := io.ReadFull(conn, ack); err != nil || !bytes.Equal(ack, []byte{100, 12, 0xfd, 0x03, 0x44, 8, 0, 0, 0, 0, 0, 0, 0, tx}) {
				t.Fatalf("the answer is %x: %v", ack, err)
			}
		}
		if len(r.packets) != 1 || s.Repeated() != 1 {
			t.Errorf("%d packets came, and %d repeats", len(r.packets), s.Repeated())
		}
	}
}

func TestAReliableFaceRepeatsALostFragment(t *testing.T) {
	server, r := newRecordedSet(t, DefaultLimits())
	client, _ := newRecordedSet(t, DefaultLimits())
	lossy, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = lossy.Close() }()
	onward := dialRaw(t, listen(t, server, "udp://127.0.0.1:0", Options{}))
	f, wire := client.Connect(socketURI("udp", lossy.LocalAddr()), Options{MTU: 1000, Reliability: true}), sizedData(2000)
	await.Eventually(t, "the face came up", f.Up)
	f.Send(wire, nil)
	f.Flush()
	_ = lossy.SetDeadline(time.Now().Add(patience))
	for n := range 6 { // three fragments, and their repeats
		frame := make([]byte, 2000)
		size, _, err := lossy.ReadFrom(frame)
		if err != nil || size > 1000 {
			t.Fatalf("a frame of %d bytes: %v", size, err)
		}
		if n > 2 {
			write(t, onward, frame[:size])
		}
	}
	if p := next(t, r.packets); !bytes.Equal(p.Wire, wire) || !p.Face.Reliable() {
		t.Errorf("a packet of %d bytes came", len(p.Wire))
	}
}

func TestAFaceThatIsSentMuchGetsASocketOfItsOwn(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	at := listen(t, s, "udp://127.0.0.1:0", Options{})
	conn, wire := dialRaw(t, at), sizedData(8000)
	write(t, conn, wire)
	f := next(t, r.packets).Face
	exchange := func(wantOwn bool) {
		t.Helper()
		f.Send(wire, nil)
		f.Flush()
		write(t, conn, wire)
		if n, err := conn.Read(make([]byte, 9000)); n != len(wire) || next(t, r.packets).Face != f || (f.link.Load().shared != nil) != wantOwn {
			t.Fatalf("read %d bytes (%v), or the face or its socket is wrong", n, err)
		}
	}
	exchange(false)
	exchange(false)
	exchange(true)
	if _, err := s.Listen(at, Options{}); err == nil {
		t.Error("another listener could take the port")
	}
	s.udpListeners[0].sweep(time.Now().Add(2 * sweepInterval))
	await.Eventually(t, "the idle socket was closed", func() bool { return f.link.Load().shared == nil })
	exchange(false)
}

func TestADialledFaceTakesOverFromAnAcceptedOne(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	other, atOther := newRecordedSet(t, DefaultLimits())
	here, there := listen(t, s, "udp://127.0.0.1:0", Options{MTU: 1000}), listen(t, other, "udp://127.0.0.1:0", Options{})
	send := func(f *Face) {
		f.Send(sizedData(2000), nil)
		f.Flush()
	}
	toHere := dial(t, other, here)
	send(toHere)
	accepted := next(t, r.packets).Face
	toThere := dial(t, s, there)
	next(t, accepted.Done())
	send(toHere)
	send(toThere)
	if next(t, r.packets).Face != toThere || next(t, atOther.packets).Face != toHere || toThere.MTU() != 1000 {
		t.Error("the packets came on other faces, or the listener's MTU does not apply")
	}
	second := dial(t, s, there)
	if second.Near() == here {
		t.Error("two faces have one pair of addresses")
	}
	toThere.Close()
	await.Eventually(t, "the second face had the port", func() bool { return second.Near() == here })
}

func TestOriginsMatchWithOrWithoutAPort(t *testing.T) {
	s, _ := newRecordedSet(t, DefaultLimits())
	var log bytes.Buffer
	at := listen(t, s, "ws://127.0.0.1:0", Options{
		Origins: []string{"localhost", "*.example.net", "app.test:8000", "https://secure.test:443/", "[::1]"},
		Log:     slog.New(slog.NewTextHandler(&log, nil)),
	})
	for range 3 {
		for origin, want := range map[string]bool{
			"http://localhost": true, "http://localhost:8080": true, "https://a.example.net:8443": true, "http://app.test:8000": true,
			"https://secure.test": true, "http://[::1]:3000": true,
			"http://localhost.evil.test": false, "http://app.test": false, "http://app.test:8001": false, "http://secure.test": false, "null": false,
		} {
			conn, _, err := websocket.Dial(t.Context(), at.String(), &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}}) //nolint:bodyclose // the library closes it
			if (err == nil) != want {
				t.Errorf("%s: %v", origin, err)
			}
			if err == nil {
				_ = conn.CloseNow()
			}
		}
	}
	s.Close()
	if strings.Count(log.String(), "among the listener's origins") != 5 {
		t.Errorf("15 refusals were logged as:\n%s", &log)
	}
}
