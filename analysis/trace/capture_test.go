package trace

import (
	"bytes"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

func element(t byte, parts ...[]byte) []byte {
	value := slices.Concat(parts...)
	return append([]byte{t, byte(len(value))}, value...)
}

func interestFor(name string, nonce byte) []byte {
	return element(5, element(7, element(8, []byte(name))), element(10, []byte{0, 0, 0, nonce}))
}

// exchange is /a, /b and /a, among packets that are no further requests.
var exchange = [][]byte{
	interestFor("a", 1),
	element(100, element(98, []byte{1}), element(80, interestFor("a", 1))), // going out, with a PIT token
	element(6, element(7, element(8, []byte("a"))), element(21, interestFor("content", 9)), element(22, element(27, []byte{0})), element(23, make([]byte, 32))),
	element(100, element(80, interestFor("b", 2))),
	element(100, []byte{0xFD, 3, 0x20, 0}, element(80, interestFor("nacked", 3))),
	element(100, element(81, make([]byte, 8)), element(82, []byte{1}), element(83, []byte{2}), element(80, interestFor("fragment", 4))),
	interestFor("a", 5),
}

func frameOf(t layers.EthernetType, payload []byte, headers ...gopacket.SerializableLayer) []byte {
	address := net.HardwareAddr{2, 0, 0, 0, 0, 1}
	all := append([]gopacket.SerializableLayer{&layers.Ethernet{SrcMAC: address, DstMAC: address, EthernetType: t}}, headers...)
	b := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, append(all, gopacket.Payload(payload))...); err != nil {
		panic(err)
	}
	return b.Bytes()
}

func ipv4(protocol layers.IPProtocol) *layers.IPv4 {
	return &layers.IPv4{Version: 4, Protocol: protocol, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
}

// overTCP cuts a stream into segments of 7 bytes, with no handshake before them.
func overTCP(stream []byte) (frames [][]byte) {
	sequence := uint32(1<<32 - 40)
	for part := range slices.Chunk(stream, 7) {
		frames = append(frames, frameOf(layers.EthernetTypeIPv4, part, ipv4(layers.IPProtocolTCP), &layers.TCP{SrcPort: 40000, DstPort: 7000, Seq: sequence, ACK: true}))
		sequence += uint32(len(part))
	}
	return frames
}

// links returns the frames of the exchange on each kind of link.
func links() map[string][][]byte {
	frames := map[string][][]byte{}
	udp, fragmented := &layers.UDP{SrcPort: 40000, DstPort: 6363}, ipv4(layers.IPProtocolUDP)
	fragmented.Flags = layers.IPv4MoreFragments
	for _, packet := range append([][]byte{[]byte("not NDN")}, exchange...) {
		for link, frame := range map[string][]byte{
			"UDP":          frameOf(layers.EthernetTypeIPv4, packet, ipv4(layers.IPProtocolUDP), udp),
			"IP fragments": frameOf(layers.EthernetTypeIPv4, packet, fragmented, udp),
			"UDP6":         frameOf(layers.EthernetTypeIPv6, packet, &layers.IPv6{Version: 6, NextHeader: layers.IPProtocolUDP, SrcIP: net.IPv6loopback, DstIP: net.IPv6loopback}, udp),
			"Ethernet":     frameOf(0x8624, packet),
			"VLAN":         frameOf(layers.EthernetTypeDot1Q, packet, &layers.Dot1Q{Type: 0x8624}),
		} {
			frames[link] = append(frames[link], frame)
		}
	}
	stream := slices.Concat(exchange...)
	frames["UDP, with segmentation offload"] = [][]byte{frameOf(layers.EthernetTypeIPv4, stream, ipv4(layers.IPProtocolUDP), udp)}
	frames["TCP"] = overTCP(stream)
	frames["TCP, joined within a packet"] = overTCP(append([]byte("\x05\x03end\x06"), stream...))
	disturbed := overTCP(stream)
	disturbed[1], disturbed[2] = disturbed[2], disturbed[1]
	frames["TCP, reordered and repeated"] = slices.Insert(disturbed, 5, disturbed[0], disturbed[3])
	frames["TCP, with a segment lost"] = slices.Delete(overTCP(stream), 3, 4)
	return frames
}

// captures returns the frames as pcap and as pcapng. Writes to memory cannot fail.
func captures(frames [][]byte) []string {
	var classic, next bytes.Buffer
	w := pcapgo.NewWriter(&classic)
	_ = w.WriteFileHeader(65535, layers.LinkTypeEthernet)
	ng, _ := pcapgo.NewNgWriter(&next, layers.LinkTypeEthernet)
	for _, frame := range frames {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1767261600, 0), CaptureLength: len(frame), Length: len(frame)}
		_, _ = w.WritePacket(info, frame), ng.WritePacket(info, frame)
	}
	_ = ng.Flush()
	return []string{classic.String(), next.String()}
}

func TestCapturesGiveEachInterestOnce(t *testing.T) {
	for link, frames := range links() {
		for _, content := range captures(frames) {
			if got, err := readAll(content, Options{}); got != "/a:0 /b:0 /a:0" || err != nil {
				t.Errorf("%s: got %q, %v", link, got, err)
			}
		}
	}
}

func TestACaptureThatIsCutShortGivesWhatItHas(t *testing.T) {
	for _, content := range captures(links()["UDP"]) {
		if got, err := readAll(content[:len(content)-20], Options{}); got != "/a:0 /b:0" || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func FuzzCapture(f *testing.F) {
	var seeds []string
	for _, frames := range links() {
		seeds = append(seeds, captures(frames)...)
	}
	fuzzFormat(f, "pcap", seeds...)
}
