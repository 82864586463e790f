package face

import (
	"bytes"
	"io"
	"net"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"go.uber.org/goleak"

	"github.com/chestore/chestore/ndn"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 20 * time.Second

// recorder is a handler that keeps copies of what it is given.
type recorder struct {
	packets chan Packet
	changes chan change
}

type change struct {
	face *Face
	down error
}

func (r *recorder) Receive(_ time.Time, batch []Packet) {
	for _, p := range batch {
		p.Wire, p.Link.PitToken = bytes.Clone(p.Wire), bytes.Clone(p.Link.PitToken)
		r.packets <- p
	}
}

func (r *recorder) Changed(f *Face, down error) { r.changes <- change{f, down} }

func newRecordedSet(t *testing.T, limits Limits) (*Set, *recorder) {
	t.Helper()
	r := &recorder{make(chan Packet, 4096), make(chan change, 4096)}
	s := NewSet(r, limits)
	t.Cleanup(s.Close)
	return s, r
}

func next[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case v := <-from:
		return v
	case <-time.After(patience):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}

func wantDrops(t *testing.T, s *Set, reason Drop, n uint64) {
	t.Helper()
	await.Eventually(t, "enough were dropped as "+reason.String(), func() bool { return s.Dropped(reason) >= n })
	if got := s.Dropped(reason); got != n {
		t.Fatalf("%d dropped as %s, want %d", got, reason, n)
	}
}

func listen(t *testing.T, s *Set, address string, options Options) URI {
	t.Helper()
	if address == "unix" {
		address = "unix://" + filepath.Join(t.TempDir(), "s")
	}
	at, err := ParseURI(address)
	if err != nil {
		t.Fatal(err)
	}
	bound, err := s.Listen(at, options)
	if err != nil {
		t.Fatal(err)
	}
	return bound
}

func dial(t *testing.T, s *Set, remote URI) *Face {
	t.Helper()
	f := s.Connect(remote, Options{})
	await.Eventually(t, "the face came up", f.Up)
	return f
}

// dialRaw connects without this package, to send what it never would.
func dialRaw(t *testing.T, remote URI) net.Conn {
	t.Helper()
	conn, err := net.Dial(remote.Scheme, remote.Address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func write(t *testing.T, conn net.Conn, frames ...[]byte) {
	t.Helper()
	for _, frame := range frames {
		if _, err := conn.Write(frame); err != nil {
			t.Fatal(err)
		}
	}
}

func wantBytes(t *testing.T, from net.Conn, want []byte) {
	t.Helper()
	got := make([]byte, len(want))
	_ = from.SetReadDeadline(time.Now().Add(patience))
	if _, err := io.ReadFull(from, got); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes did not arrive as they were sent: %v", len(want), err)
	}
}

func interest(n uint64) []byte {
	return (&ndn.Interest{Name: ndn.MustParseName("/a").AppendNumber(ndn.Segment, n)}).Append(nil)
}

// data is a packet of exactly the given size, which is at least 400.
func data(size int) []byte {
	d := ndn.Data{Name: ndn.MustParseName("/a"), Content: make([]byte, 300)}
	d.Content = bytes.Repeat([]byte{byte(size)}, size-len(d.Append(nil, ndn.DigestSigner{}))+300)
	return d.Append(nil, ndn.DigestSigner{})
}

func TestEveryTransportCarriesPacketsAndHeadersBothWays(t *testing.T) {
	for address, local := range map[string]bool{
		"tcp://127.0.0.1:0": true, "tcp6://[::1]:0": true, "unix": true,
		"udp4://127.0.0.1:0": false, "udp://[::1]:0": false, "ws://127.0.0.1:0": false,
	} {
		t.Run(address, func(t *testing.T) {
			server, atServer := newRecordedSet(t, DefaultLimits())
			client, atClient := newRecordedSet(t, DefaultLimits())
			out := dial(t, client, listen(t, server, address, Options{MTU: 1420}))
			out.Send(interest(1), &ndn.Link{PitToken: []byte("token")})
			out.Flush()
			got := next(t, atServer.packets)
			if !bytes.Equal(got.Wire, interest(1)) || string(got.Link.PitToken) != "token" || got.Face.Local() != local {
				t.Fatalf("got %+v on a face with local = %v", got, got.Face.Local())
			}

			sizes := []int{400, 1000, 1000, 1000, 700, 1000, 1420, 1421, 8000, 8700}
			for _, size := range sizes {
				got.Face.Send(data(size), &ndn.Link{PitToken: got.Link.PitToken, CongestionMark: 1})
			}
			got.Face.Flush()
			for left := slices.Clone(sizes); len(left) > 0; {
				// Datagrams may overtake each other when their face gets a socket of its own.
				p, at := next(t, atClient.packets), 0
				if out.Remote().Transport() == "udp" {
					at = max(slices.IndexFunc(left, func(size int) bool { return bytes.Equal(p.Wire, data(size)) }), 0)
				}
				if !bytes.Equal(p.Wire, data(left[at])) || string(p.Link.PitToken) != "token" || p.Link.CongestionMark != 1 {
					t.Fatalf("sent %d bytes, got %d with %+v", left[at], len(p.Wire), p.Link)
				}
				left = slices.Delete(left, at, at+1)
			}
			if in, out := server.Traffic(); in.Interests != 1 || out.Data != uint64(len(sizes)) {
				t.Errorf("the server counted %+v in and %+v out", in, out)
			}
		})
	}
}
