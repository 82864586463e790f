// Package reliable is NDNLPv2's link reliability: frames are acknowledged, lost
// ones are sent again a few times, and repeats are dropped. It has no socket and
// no clock. The caller of a [Link] does the locking.
package reliable

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/internal/rtt"
	"github.com/chestore/chestore/ndn/tlv"
)

// These are as in NFD.
const (
	// PollInterval is the longest that an acknowledgement waits.
	PollInterval = 5 * time.Millisecond
	// overtaken is by how many frames an acknowledged one must be ahead of one that is lost.
	overtaken    = 3
	maxRepeats   = 3
	firstTimeout = time.Second
	leastTimeout = 200 * time.Millisecond
)

// maxFrames bounds both the frames that await an acknowledgement and the acknowledgements due.
const maxFrames = 4096

// Link is one end of a link.
type Link struct {
	// room is the bytes that may still be kept for repeating, by all links together.
	room *atomic.Int64

	// sent[i] has the TxSequence first+i. Acknowledged frames are zero.
	sent      []frame
	first     uint64
	reached   int // sent[:reached] ends in the latest acknowledged frame
	roundTrip rtt.Estimator

	due  []uint64
	seen seen
}

type frame struct {
	bytes   []byte
	txAt    int
	sentAt  time.Time
	repeats int
}

// New returns a link that takes the memory for its frames from room.
func New(room *atomic.Int64) *Link { return &Link{room: room, first: rand.Uint64()} }

// Send returns what to send in place of a link packet that holds a payload, with
// the given Sequence. That is valid until the next call of any method.
func (l *Link) Send(now time.Time, linkPacket []byte, sequence uint64) []byte {
	var f frame
	f.bytes, f.txAt = numbered(linkPacket, sequence)
	return l.transmit(now, f)
}

// transmit gives a frame the next TxSequence. Without room, it is sent just once.
func (l *Link) transmit(now time.Time, f frame) []byte {
	binary.BigEndian.PutUint64(f.bytes[f.txAt:], l.first+uint64(len(l.sent)))
	if len(l.sent) == maxFrames {
		l.release(0)
		l.trim()
	}
	f.sentAt = now
	l.sent = append(l.sent, f)
	if l.room.Add(-int64(len(f.bytes))) < 0 {
		l.release(len(l.sent) - 1)
	}
	return f.bytes
}

func (l *Link) release(i int) {
	l.room.Add(int64(len(l.sent[i].bytes)))
	l.sent[i] = frame{}
}

func (l *Link) trim() {
	for len(l.sent) > 0 && l.sent[0].bytes == nil {
		l.sent, l.first, l.reached = l.sent[1:], l.first+1, max(l.reached-1, 0)
	}
}

// Receive takes a well-formed link packet, and reports whether it is not a repeat.
func (l *Link) Receive(now time.Time, linkPacket []byte) (isNew bool) {
	var sequence, txSequence uint64
	var sequenced, asksAck bool
	for t, value := range fields(linkPacket) {
		switch n, ok := tlv.Number(value); {
		case t == typeSequence:
			sequence, sequenced = n, ok
		case t == typeTxSequence:
			txSequence, asksAck = n, ok
		case t == typeAck && ok:
			l.acknowledged(now, n)
		case t == typeFragment && asksAck:
			if len(l.due) < maxFrames {
				l.due = append(l.due, txSequence)
			}
			return !sequenced || l.seen.add(now, sequence)
		}
	}
	return true
}

func (l *Link) acknowledged(now time.Time, txSequence uint64) {
	if i := txSequence - l.first; i < uint64(len(l.sent)) && l.sent[i].bytes != nil {
		l.roundTrip.Add(now.Sub(l.sent[i].sentAt))
		l.reached = max(l.reached, int(i)+1)
		l.release(int(i))
		l.trim()
	}
}

// Poll sends the acknowledgements that are due, in frames of at most mtu bytes,
// and repeats the frames that look lost. It reports whether to call it again.
func (l *Link) Poll(now time.Time, mtu int, send func(frame []byte)) (busy bool) {
	for some := range slices.Chunk(l.due, (mtu-4)/ackSize) {
		send(acknowledgement(some))
	}
	l.due = l.due[:0]

	timeout := firstTimeout
	if l.roundTrip.Known() {
		timeout = max(l.roundTrip.Limit(0), leastTimeout)
	}
	for l.trim(); len(l.sent) > 0 && (l.reached > overtaken || now.Sub(l.sent[0].sentAt) >= timeout); l.trim() {
		lost := l.sent[0]
		l.release(0)
		if lost.repeats < maxRepeats {
			lost.repeats++
			send(l.transmit(now, lost))
		}
	}
	return len(l.sent) > 0
}

// Forget gives up all frames, and their room.
func (l *Link) Forget() {
	for i := range l.sent {
		l.release(i)
	}
	l.trim()
	l.due = nil
}
