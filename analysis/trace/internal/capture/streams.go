package capture

import (
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/reassembly"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	// maxConnections bounds the TCP connections that are followed at once.
	// Past it, all are forgotten, and picked up again at their next packet.
	maxConnections = 4096
	// The pages, of about 2 KB, that may wait for a missing segment.
	maxPages, maxPagesPerConnection = 8192, 256
	// gapPatience is how long a missing segment is waited for.
	gapPatience = time.Second
)

// streams cuts TCP connections into NDN packets.
type streams struct {
	assembler   *reassembly.Assembler
	found       func(Packet)
	now         time.Time // of the latest segment
	flushed     time.Time
	connections int // since the assembler was made
}

func newStreams(found func(Packet)) *streams {
	s := &streams{found: found}
	s.reset()
	return s
}

func (s *streams) reset() {
	s.assembler, s.connections = reassembly.NewAssembler(reassembly.NewStreamPool(s)), 0
	s.assembler.MaxBufferedPagesTotal, s.assembler.MaxBufferedPagesPerConnection = maxPages, maxPagesPerConnection
}

func (s *streams) add(network gopacket.Flow, segment *layers.TCP, at time.Time) {
	s.now = at
	if at.Sub(s.flushed).Abs() > gapPatience {
		s.assembler.FlushWithOptions(reassembly.FlushOptions{T: at.Add(-gapPatience)})
		s.flushed = at
	}
	if s.connections > maxConnections {
		s.flush()
		s.reset()
	}
	s.assembler.AssembleWithContext(network, segment, s)
}

// flush gives up on all missing segments.
func (s *streams) flush() { s.assembler.FlushAll() }

// GetCaptureInfo implements [reassembly.AssemblerContext].
func (s *streams) GetCaptureInfo() gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: s.now}
}

// New implements [reassembly.StreamFactory].
func (s *streams) New(_, _ gopacket.Flow, _ *layers.TCP, _ reassembly.AssemblerContext) reassembly.Stream {
	s.connections++
	return &connection{streams: s}
}

// A connection implements [reassembly.Stream].
type connection struct {
	streams                *streams
	fromClient, fromServer direction
}

// Accept starts on a connection that was open before the capture began, too.
func (*connection) Accept(_ *layers.TCP, _ gopacket.CaptureInfo, _ reassembly.TCPFlowDirection, _ reassembly.Sequence, start *bool, _ reassembly.AssemblerContext) bool {
	*start = true
	return true
}

func (*connection) ReassemblyComplete(reassembly.AssemblerContext) bool { return true }

func (c *connection) ReassembledSG(bytes reassembly.ScatterGather, _ reassembly.AssemblerContext) {
	way, _, _, missing := bytes.Info()
	d := &c.fromClient
	if way == reassembly.TCPDirServerToClient {
		d = &c.fromServer
	}
	if missing != 0 {
		d.cut(c.streams, true)
		d.pending, d.inStep = d.pending[:0], false
	}
	length, _ := bytes.Lengths()
	d.pending = append(d.pending, bytes.Fetch(length)...)
	d.cut(c.streams, false)
}

// A direction is the bytes that go one way.
type direction struct {
	pending []byte // less than a packet, between segments
	inStep  bool   // pending starts where a packet does
}

// cut reports the whole packets among the pending bytes and, before a gap, the
// start of the last. Out of step, it looks for a packet byte by byte.
func (d *direction) cut(s *streams, beforeGap bool) {
	rest := d.pending
	for len(rest) > 0 {
		size, packet := d.frameAt(rest)
		if size > len(rest) && !beforeGap {
			break
		}
		d.inStep = size > 0
		if packet.Kind != Other {
			packet.Time = s.now
			s.found(packet)
		}
		rest = rest[min(max(size, 1), len(rest)):]
	}
	d.pending = append(d.pending[:0], rest...)
}

// frameAt returns the size of the frame that b starts with, or 0 if it starts
// with none. A size above len(b) asks for more bytes.
func (d *direction) frameAt(b []byte) (int, Packet) {
	if b[0] != ndn.TypeInterest && b[0] != ndn.TypeData && b[0] != ndn.TypeLpPacket {
		return 0, Packet{}
	}
	if _, _, header := tlv.Header(b); header == 0 {
		return len(b) + 1, Packet{}
	}
	_, value, size := open(b)
	if !d.inStep && len(value) > 0 && b[0] != ndn.TypeLpPacket && value[0] != typeName {
		return 0, Packet{}
	}
	packet, ok := parseFrame(b)
	switch {
	case size > len(b):
		return size, packet
	case ok && (d.inStep || isSound(b[:size])):
		return size, packet
	}
	return 0, Packet{}
}

// isSound is the test that content or other traffic is unlikely to pass by chance.
func isSound(frame []byte) bool {
	var (
		link     ndn.Link
		interest ndn.Interest
		data     ndn.Data
	)
	packet, _, err := ndn.ParseFrame(frame, &link)
	return err == nil && (interest.Parse(packet) == nil || data.Parse(packet) == nil)
}
