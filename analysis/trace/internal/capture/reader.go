package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const etherTypeNDN layers.EthernetType = 0x8624

const (
	udpHeaderSize = 8
	// maxRecord bounds what is read to reach the next packet, and with it the memory for one.
	maxRecord  = 16 << 20
	pcapngMark = "\x0A\x0D\x0D\x0A"
)

// Recognize reports whether a file starts like a capture.
func Recognize(head []byte) bool {
	switch string(head[:min(len(head), 4)]) {
	case "\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1", "\xA1\xB2\x3C\x4D":
		return true
	case pcapngMark: // which could be empty lines, but for the byte-order mark that follows
		return len(head) >= 12 && (string(head[8:12]) == "\x4D\x3C\x2B\x1A" || string(head[8:12]) == "\x1A\x2B\x3C\x4D")
	}
	return false
}

// Reader yields the packets of a capture.
type Reader struct {
	source   *io.LimitedReader
	records  gopacket.ZeroCopyPacketDataSource
	linkType layers.LinkType // unless each record has its own
	count    int64
	streams  *streams
	found    []Packet // in the latest record
	taken    int      // of those found
	end      error
}

// NewReader reads the capture's header.
func NewReader(source *bufio.Reader) (*Reader, error) {
	r := &Reader{source: &io.LimitedReader{R: source, N: maxRecord}}
	r.streams = newStreams(func(p Packet) { r.found = append(r.found, p) })
	if mark, _ := source.Peek(len(pcapngMark)); string(mark) == pcapngMark {
		records, err := pcapgo.NewNgReader(r.source, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		if err != nil {
			return nil, fmt.Errorf("pcapng header: %w", err)
		}
		r.records = records
		return r, nil
	}
	records, err := pcapgo.NewReader(r.source)
	if err != nil {
		return nil, fmt.Errorf("pcap header: %w", err)
	}
	r.records, r.linkType = records, records.LinkType()
	return r, nil
}

// Next returns the next packet, or io.EOF after the last. A record without an
// NDN packet gives one of kind [Other], unless it is part of a TCP stream. If the file ends
// within a record, the error is io.ErrUnexpectedEOF once, and then io.EOF.
func (r *Reader) Next() (Packet, error) {
	for r.taken == len(r.found) {
		if err := r.end; err != nil {
			r.end = io.EOF
			return Packet{}, err
		}
		r.found, r.taken = r.found[:0], 0
		r.end = r.readRecord()
		if r.end != nil {
			r.streams.flush()
		}
	}
	r.taken++
	return r.found[r.taken-1], nil
}

func (r *Reader) readRecord() error {
	r.source.N = maxRecord
	r.count++
	data, info, err := r.records.ZeroCopyReadPacketData()
	switch {
	case r.source.N == 0:
		return fmt.Errorf("packet %d is larger than the limit of 16 MiB", r.count)
	case errors.Is(err, io.EOF):
		return io.EOF
	case err != nil:
		return fmt.Errorf("packet %d: %w", r.count, err)
	}
	linkType := r.linkType
	if len(info.AncillaryData) > 0 {
		linkType, _ = info.AncillaryData[0].(layers.LinkType)
	}
	if linkType == layers.LinkTypeIPv4 || linkType == layers.LinkTypeIPv6 {
		linkType = layers.LinkTypeRaw
	}
	r.dissect(gopacket.NewPacket(data, linkType, gopacket.NoCopy), info.Timestamp)
	return nil
}

// dissect takes the innermost layer that can carry NDN, so that it sees through tunnels.
func (r *Reader) dissect(record gopacket.Packet, at time.Time) {
	var (
		frame   []byte
		network gopacket.Flow
		segment *layers.TCP
	)
	overEthernet := func(t layers.EthernetType, payload []byte) {
		if t == etherTypeNDN {
			frame = payload
		}
	}
	firstFragment := func(first bool, protocol layers.IPProtocol, payload []byte) {
		if first && protocol == layers.IPProtocolUDP && len(payload) > udpHeaderSize {
			frame = payload[udpHeaderSize:]
		}
	}
	for _, layer := range record.Layers() {
		switch l := layer.(type) {
		case *layers.Ethernet:
			overEthernet(l.EthernetType, l.Payload)
		case *layers.Dot1Q:
			overEthernet(l.Type, l.Payload)
		case *layers.LinuxSLL:
			overEthernet(l.EthernetType, l.Payload)
		case *layers.LinuxSLL2:
			overEthernet(l.ProtocolType, l.Payload)
		case *layers.IPv4:
			network = l.NetworkFlow()
			firstFragment(l.FragOffset == 0, l.Protocol, l.Payload)
		case *layers.IPv6:
			network = l.NetworkFlow()
		case *layers.IPv6Fragment:
			firstFragment(l.FragmentOffset == 0, l.NextHeader, l.Payload)
		case *layers.UDP:
			frame = l.Payload
		case *layers.TCP:
			segment = l
		}
	}
	if segment != nil && record.TransportLayer() != nil && len(segment.Contents) > 0 {
		r.streams.add(network, segment, at)
		return
	}
	r.takeFrames(frame, at)
}

// takeFrames reads a datagram. With segmentation offload, a capture shows several frames as one.
func (r *Reader) takeFrames(frames []byte, at time.Time) {
	for packet, ok := parseFrame(frames); ok; packet, ok = parseFrame(frames) {
		packet.Time = at
		r.found = append(r.found, packet)
		_, _, size := open(frames)
		frames = frames[min(size, len(frames)):]
	}
	if len(r.found) == 0 {
		r.found = append(r.found, Packet{Time: at})
	}
}
