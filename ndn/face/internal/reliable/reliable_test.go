package reliable

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
)

var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func newLink(bytes int64) (*Link, *atomic.Int64) {
	room := new(atomic.Int64)
	room.Store(bytes)
	return New(room), room
}

func linkPacket(payload ...byte) []byte {
	return ndn.AppendFrame(nil, payload, &ndn.Link{}, ndn.Fragment{})
}

func poll(l *Link, at time.Duration) (frames [][]byte) {
	l.Poll(start.Add(at), 256, func(frame []byte) { frames = append(frames, bytes.Clone(frame)) })
	return frames
}

func wantHex(t *testing.T, got []byte, want string) {
	t.Helper()
	want = strings.ReplaceAll(want, " ", "")
	if hex.EncodeToString(got) != want {
		t.Errorf("the frame is %x, want %s", got, want)
	}
}

func TestFramesMatchTheirSpecifiedEncoding(t *testing.T) {
	sender, _ := newLink(1000)
	receiver, _ := newLink(1000)
	sender.first = 9
	frame := sender.Send(start, ndn.AppendFrame(nil, []byte{5}, &ndn.Link{CongestionMark: 1, FromPeer: true}, ndn.Fragment{}), 7)
	wantHex(t, frame, "6422 5108 0000000000000007 fd03400101 fd034808 0000000000000009 fd03b800 500105")
	if !Concerns(frame) || Concerns(linkPacket(5)) || !receiver.Receive(start, frame) {
		t.Fatal("the frame was not taken as a new, reliable one")
	}
	wantHex(t, poll(receiver, 0)[0], "640c fd034408 0000000000000009")
}

func TestAnUnacknowledgedFrameIsRepeatedThreeTimes(t *testing.T) {
	sender, room := newLink(1000)
	receiver, _ := newLink(1000)
	receiver.Receive(start, sender.Send(start, linkPacket(5), 0))
	for second := range time.Duration(6) {
		want := 0
		if 1 <= second && second <= 3 {
			want = 1
		}
		repeats := poll(sender, second*time.Second)
		if len(repeats) != want || want > 0 && receiver.Receive(start, repeats[0]) {
			t.Fatalf("after %d s there are %d repeats, or one passed as new", second, len(repeats))
		}
	}
	if acks := poll(receiver, 0); len(acks[0]) != 2+4*ackSize || room.Load() != 1000 {
		t.Errorf("the acknowledgements are %x, and the room is %d", acks, room.Load())
	}
}

func TestAFrameThatThreeOthersOvertookIsRepeatedAtOnce(t *testing.T) {
	sender, _ := newLink(1000)
	receiver, _ := newLink(1000)
	sender.Send(start, linkPacket(0), 0)
	for n := range 3 {
		receiver.Receive(start, sender.Send(start, linkPacket(1), uint64(n+1)))
		sender.Receive(start, poll(receiver, 0)[0])
		if repeats := poll(sender, 0); len(repeats) != n/2 {
			t.Fatalf("after %d later frames, %d were repeated", n+1, len(repeats))
		}
	}
}

func TestFramesAreKeptOnlyWhileThereIsRoom(t *testing.T) {
	sender, room := newLink(100)
	for n := range uint64(2 * maxFrames) {
		sender.Send(start, linkPacket(5), n)
	}
	if left := room.Load(); left < 0 || len(sender.sent) > maxFrames {
		t.Errorf("the room is %d, with %d frames", left, len(sender.sent))
	}
	sender.Forget()
	if room.Load() != 100 {
		t.Errorf("the room is %d", room.Load())
	}
}

func TestANeighbourThatRestartsIsHeardAgain(t *testing.T) {
	var s seen
	for n := range uint64(3 * seenWindow) {
		if !s.add(start, n-100) || s.add(start, n-100) || n >= 500 && s.add(start, n-600) {
			t.Fatalf("number %d was misjudged", n)
		}
	}
	if !s.add(start, 0) || s.add(start.Add(seenFor), 0) || !s.add(start.Add(seenFor+1), 0) {
		t.Error("counting from 0 again was misjudged")
	}
}

func TestALossyLinkDeliversNearlyAllAndNothingTwice(t *testing.T) {
	const frames, loss = 5000, 0.05
	sender, _ := newLink(1 << 20)
	receiver, _ := newLink(0)
	chance, delivered := rand.New(rand.NewPCG(1, 1)), 0
	for step := range time.Duration(frames + 5000) {
		at := step * time.Millisecond
		out := poll(sender, at)
		if step < frames {
			out = append(out, sender.Send(start.Add(at), linkPacket(5), uint64(step)))
		}
		for _, frame := range out {
			if chance.Float64() > loss && receiver.Receive(start.Add(at), frame) {
				delivered++
			}
		}
		for _, ack := range poll(receiver, at) {
			if chance.Float64() > loss {
				sender.Receive(start.Add(at), ack)
			}
		}
	}
	// A frame is lost for good with a chance of 0.05 to the power of 4.
	if delivered > frames || delivered < frames-2 {
		t.Errorf("%d of %d frames were delivered", delivered, frames)
	}
}
