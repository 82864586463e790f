package face

import (
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/coder/websocket"

	"github.com/chestore/chestore/ndn"
)

func wantClosed(t *testing.T, conn net.Conn) {
	t.Helper()
	_ = conn.SetReadDeadline(time.Now().Add(patience))
	if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the connection stayed open")
	}
}

func TestAStreamThatLosesFramingIsClosedAlone(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	at := listen(t, s, "tcp://127.0.0.1:0", Options{})
	good, bad := dialRaw(t, at), dialRaw(t, at)
	write(t, bad, append(interest(1), ndn.TypeData, 254, 0, 1, 0, 0))
	wantClosed(t, bad)
	wantDrops(t, s, DropFraming, 1)
	for _, b := range interest(2) { // a byte at a time
		write(t, good, []byte{b})
	}
	for n := range uint64(2) {
		if got := next(t, r.packets); !bytes.Equal(got.Wire, interest(n+1)) {
			t.Errorf("packet %d is %x", n, got.Wire)
		}
	}
}

func TestAnHTTPRequestCannotCarryPacketsIn(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	conn := dialRaw(t, listen(t, s, "tcp://127.0.0.1:0", Options{}))
	// "PO" reads as type 80 and length 79.
	write(t, conn, append([]byte("POST /"+strings.Repeat("x", 75)), interest(1)...))
	wantClosed(t, conn)
	wantDrops(t, s, DropFraming, 1)
	if len(r.packets) != 0 {
		t.Error("the body was delivered")
	}
}

func TestAnOversizedDatagramLeavesTheFaceUp(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	conn := dialRaw(t, listen(t, s, "udp://127.0.0.1:0", Options{}))
	write(t, conn, interest(1), data(8801), data(9200), nil, []byte{ndn.TypeLpPacket, 0}, interest(2))
	if before, after := next(t, r.packets), next(t, r.packets); before.Face != after.Face || !bytes.Equal(after.Wire, interest(2)) {
		t.Errorf("got %x on face %d after face %d", after.Wire, after.Face.ID(), before.Face.ID())
	}
	wantDrops(t, s, DropOversized, 2)
}

func TestApplicationsNeverGetAFrameAboveTheLimit(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	conn := dialRaw(t, listen(t, s, "unix", Options{}))
	f := next(t, r.changes).face
	f.Send(data(ndn.MaxPacketSize), &ndn.Link{PitToken: []byte{1}})
	f.Flush()
	wantBytes(t, conn, data(ndn.MaxPacketSize))
}

func TestAReaderThatNeverReadsOnlyFillsItsOwnQueue(t *testing.T) {
	limits := DefaultLimits()
	limits.QueueBytes = 256 << 10
	s, r := newRecordedSet(t, limits)
	conn := dialRaw(t, listen(t, s, "unix", Options{}))
	f, packet, sent := next(t, r.changes).face, data(8000), 0
	for ; f.Send(packet, nil); sent++ {
		f.Flush()
		if sent > 10_000 {
			t.Fatal("the queue has no end")
		}
	}
	wantDrops(t, s, DropQueueFull, 1)
	// What was accepted arrives whole once the reader wakes up.
	wantBytes(t, conn, bytes.Repeat(packet, sent))
	await.Eventually(t, "the blocks were given back", func() bool { return s.blocks.lent.Load() == 0 })
}

func TestDeafReadersLeaveBlocksForOthers(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	at, packet := listen(t, s, "unix", Options{}), data(8000)
	deaf := make([]*Face, 8)
	for i := range deaf {
		dialRaw(t, at)
		deaf[i] = next(t, r.changes).face
	}
	for len(deaf) > 0 {
		deaf = slices.DeleteFunc(deaf, func(f *Face) bool {
			defer f.Flush()
			return !f.Send(packet, nil)
		})
	}
	if lent := s.blocks.lent.Load(); lent < s.blocks.size/2 || lent > s.blocks.size*9/10 {
		t.Errorf("eight deaf readers hold %d of %d blocks", lent, s.blocks.size)
	}
}

func TestListenersServeOnlyAllowedNetworks(t *testing.T) {
	for _, scheme := range []string{"tcp", "udp", "ws"} {
		s, r := newRecordedSet(t, DefaultLimits())
		client, _ := newRecordedSet(t, DefaultLimits())
		allowing := func(network string) URI {
			return listen(t, s, scheme+"://127.0.0.1:0", Options{Allow: []netip.Prefix{netip.MustParsePrefix(network)}})
		}
		closed := allowing("192.0.2.0/24")
		closed.Scheme = strings.Replace(closed.Scheme, "ws", "tcp", 1) // it is refused before the handshake
		write(t, dialRaw(t, closed), interest(1))
		f := dial(t, client, allowing("127.0.0.0/8"))
		f.Send(interest(1), nil)
		f.Flush()
		next(t, r.packets)
		wantDrops(t, s, DropNotAllowed, 1)
		if faces := s.Faces(); len(faces) != 1 {
			t.Errorf("%s: there are %d faces", scheme, len(faces))
		}
	}
}

func TestFacesPastTheLimitAreRefused(t *testing.T) {
	limits := DefaultLimits()
	limits.Faces = 2
	s, r := newRecordedSet(t, limits)
	tcp, udp := listen(t, s, "tcp://127.0.0.1:0", Options{}), listen(t, s, "udp://127.0.0.1:0", Options{})
	write(t, dialRaw(t, udp), interest(1))
	write(t, dialRaw(t, udp), interest(2)) // UDP may have only half
	wantDrops(t, s, DropFaceLimit, 1)
	write(t, dialRaw(t, tcp), interest(3))
	next(t, r.packets)
	next(t, r.packets)
	wantClosed(t, dialRaw(t, tcp))
	wantDrops(t, s, DropFaceLimit, 2)
}

func TestRepliesToOneAddressShareOneRate(t *testing.T) {
	s, r := newRecordedSet(t, DefaultLimits())
	at := listen(t, s, "udp://127.0.0.1:0", Options{ReplyRate: 10_000})
	write(t, dialRaw(t, at), interest(1))
	write(t, dialRaw(t, at), interest(2))
	faces, sent := []*Face{next(t, r.packets).Face, next(t, r.packets).Face}, 0
	for i := range 30 {
		if faces[i%2].Send(data(1000), nil) {
			sent++
		}
	}
	wantDrops(t, s, DropReplyRate, 20)
	if sent != 10 {
		t.Errorf("%d packets of 1,000 bytes went out", sent)
	}
}

func TestABucketRefillsAtItsRateUpToOneSecond(t *testing.T) {
	b, now := bucket{rate: 1000}, time.Now()
	for _, step := range []struct {
		wait time.Duration
		want int
	}{{0, 10}, {300 * time.Millisecond, 3}, {time.Hour, 10}} {
		now = now.Add(step.wait)
		b.refill(now)
		got := 0
		for b.take(100) {
			got++
		}
		if got != step.want {
			t.Errorf("after %v, %d packets passed, want %d", step.wait, got, step.want)
		}
	}
}

func TestWebSocketRefusesForeignPages(t *testing.T) {
	s, _ := newRecordedSet(t, DefaultLimits())
	at := listen(t, s, "ws://127.0.0.1:0", Options{Origins: []string{"*.example.net"}})
	for origin, want := range map[string]bool{"app.example.net": true, "example.org": false} {
		// The Host header is what a page that rebinds its own name would send.
		conn, response, err := websocket.Dial(t.Context(), at.String(), &websocket.DialOptions{ //nolint:bodyclose // the library closes it
			Host: origin, HTTPHeader: http.Header{"Origin": {"https://" + origin}},
		})
		if (err == nil) != want || !want && response.StatusCode != http.StatusForbidden {
			t.Errorf("from %s: %v", origin, err)
		}
		if err == nil {
			_ = conn.CloseNow()
		}
	}
}

func TestAUnixListenerReplacesOnlyADeadSocket(t *testing.T) {
	s, _ := newRecordedSet(t, DefaultLimits())
	dir := t.TempDir()
	dead, file := URI{"unix", filepath.Join(dir, "d")}, URI{"unix", filepath.Join(dir, "f")}
	l, err := net.ListenUnix("unix", &net.UnixAddr{Name: dead.Address})
	if err != nil {
		t.Fatal(err)
	}
	l.SetUnlinkOnClose(false)
	if err := errors.Join(l.Close(), os.WriteFile(file.Address, []byte("mine"), 0o600)); err != nil {
		t.Fatal(err)
	}
	live := listen(t, s, dead.String(), Options{})
	for at, want := range map[URI]string{live: "another forwarder", file: "not a socket"} {
		if _, err := s.Listen(at, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v", at, err)
		}
	}
}
