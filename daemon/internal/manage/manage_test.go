package manage

import (
	"errors"
	"log/slog"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// localFace starts a server with no store, and gives it a local face.
func localFace(t testing.TB, node Node) (*Server, *face.Face) {
	forwarder := engine.New(nil, nil)
	faces := face.NewSet(forwarder, face.DefaultLimits())
	t.Cleanup(faces.Close)
	s := New(node, forwarder, faces, slog.New(slog.DiscardHandler))
	at, err := faces.Listen(face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}, face.Options{})
	if err != nil {
		t.Fatal(err)
	}
	faces.Connect(at, face.Options{})
	for ; ; time.Sleep(time.Millisecond) {
		for _, f := range faces.Faces() {
			if f.Local() {
				return s, f
			}
		}
	}
}

func TestALongErasureTellsNfdcToAskAgain(t *testing.T) {
	held, flashErr := 2*eraseLimit+5, error(nil)
	s := Server{node: Node{Erase: func(_ ndn.Name, limit int) (int, error) {
		n := min(limit, held)
		held -= n
		return n, flashErr
	}}}
	for _, step := range []struct {
		count  *uint64
		erased uint64
		again  bool
	}{{nil, eraseLimit, true}, {new(uint64(eraseLimit)), eraseLimit, false}, {new(uint64(1<<64 - 1)), 5, false}} {
		got := s.erase(request{}, mgmt.Parameters{Name: ndn.Name{}, Count: step.count}).Body
		if *got.Count != step.erased || (got.Capacity != nil) != step.again {
			t.Errorf("erased %d with the capacity %v, want %+v", *got.Count, got.Capacity, step)
		}
	}
	flashErr = errors.New("the disk has failed")
	if got := s.erase(request{}, mgmt.Parameters{Name: ndn.Name{}}); got.Code != 500 || got.Text != flashErr.Error() {
		t.Errorf("a failure gave %+v", got)
	}
}

func TestKeptDatasetsAreBoundedButTheLatestIsWhole(t *testing.T) {
	ps := newPublications()
	now, name := time.Now(), ndn.MustParseName("/list")
	content := make([]byte, 2*maxKeptBytes)
	for _, size := range []int{segmentSize + 1, maxKeptBytes / 3, len(content)} {
		for range 2 * maxKept {
			latest := ps.add(now, name, content[:size])
			held := 0
			for _, p := range ps.kept.Values() {
				held += len(p.content)
			}
			if ps.find(latest.name) != latest || ps.kept.Len() > maxKept || held > max(size, maxKeptBytes) {
				t.Fatalf("%d datasets of %d bytes in all are kept", ps.kept.Len(), held)
			}
		}
	}
}

func FuzzRequest(f *testing.F) {
	verbs := []string{
		"rib/register", "rib/unregister", "rib/list", "fib/list", "cs/erase", "cs/info", "status/general",
		"faces/create", "faces/destroy", "faces/list", "faces/query", "faces/channels", "strategy-choice/list", "no/such",
		"strategy-choice/set", "strategy-choice/unset", "faces/update", "cs/config", "fib/add-nexthop", "fib/remove-nexthop",
	}
	p := mgmt.Parameters{Name: ndn.MustParseName("/a"), FaceID: new(uint64), URI: "udp://[::1]:1", Strategy: ndn.MustParseName("/localhost/nfd/strategy/asf/v=5/max-timeouts~2"), Count: new(uint64(3)), Expiration: new(uint64(1 << 63))}
	filter := []byte{150, 3, 114, 1, 'x'} // for faces with the URI "x"
	for i := range verbs {
		f.Add(uint8(i), p.Append(nil), []byte{})
		f.Add(uint8(i), filter, []byte(ndn.MustParseName("/v=1/seg=0")))
	}
	node := Node{Store: func() mgmt.CSInfo { return mgmt.CSInfo{} }, Erase: func(_ ndn.Name, limit int) (int, error) { return limit, nil }}
	node.Configure = func(*uint64, uint64, uint64) error { return nil }
	s, from := localFace(f, node)
	f.Fuzz(func(t *testing.T, verb uint8, argument, tail []byte) {
		name := append(ndn.MustParseName("/localhost/nfd/"+verbs[int(verb)%len(verbs)]).Append(ndn.Generic, argument), tail...)
		r := newRequest(time.Now(), from, name)
		if !name.Valid() || len(name) > ndn.MaxPacketSize/2 || hasEffectOnSockets(s, r) {
			return
		}
		reply := s.answer(r)
		var response mgmt.Response
		if err := reply.Parse(reply.Append(nil, ndn.DigestSigner{})); err != nil || !reply.Name.HasPrefix(name) {
			t.Fatalf("%s was answered by %s: %v", name, reply.Name, err)
		}
		if reply.FinalBlock.Type == 0 && response.Parse(reply.Content) != nil {
			t.Fatalf("%s was answered by neither a segment nor a response", name)
		}
		if r.verb == "fib/add-nexthop" && response.Code == 200 {
			s.removeNextHop(r, response.Body)
		}
		if r.verb == "rib/register" && response.Code == 200 {
			s.answer(newRequest(r.now, from, ndn.MustParseName("/localhost/nfd/rib/list")))
			s.unregister(r, response.Body)
			for prefix := range byPrefix(s.routes(r.now)) {
				t.Fatalf("%s outlasted its unregistration", prefix)
			}
		}
	})
}

// hasEffectOnSockets keeps the fuzzer from connecting to the addresses that it
// makes up, and from closing the face that it uses.
func hasEffectOnSockets(s *Server, r request) bool {
	var p mgmt.Parameters
	if p.Parse(r.argument) != nil {
		return false
	}
	_, refusal := remoteOf(p)
	return r.verb == "faces/create" && refusal == nil ||
		r.verb == "faces/destroy" && s.faces.Face(valueOr(p.FaceID, 0)) != nil
}
