//go:build !portable

package transport

import (
	"cmp"
	"encoding/binary"
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

// minPayload is the shortest that Ethernet carries. Not every interface pads
// to it, and NFD drops a frame that is shorter.
const minPayload = 46

var (
	// etherType is NDN's, in network byte order.
	etherType = binary.NativeEndian.Uint16([]byte{0x86, 0x24})
	padding   [minPayload]byte
)

// OpenEthernet opens a socket on an interface, and returns that interface's MTU.
// The socket hears and sends to one neighbour or one group. With the zero MAC it
// hears all that is addressed to this host, and each frame needs an [Endpoint].
// That one must be read until it fails, which frees its memory.
func OpenEthernet(name string, far MAC) (_ Socket, mtu int, _ error) {
	var frames *ring
	s, err := openOnInterface(unix.AF_PACKET, name, func(fd int, on device) error {
		filter := filterFor(far)
		err := unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]})
		if err == nil && far.Multicast() {
			membership := unix.PacketMreq{Ifindex: int32(on.index), Type: unix.PACKET_MR_MULTICAST, Alen: uint16(len(far))}
			copy(membership.Address[:], far[:])
			err = unix.SetsockoptPacketMreq(fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &membership)
		}
		if err == nil && far == (MAC{}) { // a ring for each neighbour would take too much memory
			frames, err = mapRing(fd, on.mtu)
		}
		// Nothing arrives before the socket has a protocol, so nothing gets past the filter.
		return cmp.Or(err, unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: etherType, Ifindex: on.index}))
	})
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.EAFNOSUPPORT) { // the latter under systemd's RestrictAddressFamilies
		err = errors.New("an Ethernet face needs the capability CAP_NET_RAW and AF_PACKET sockets: run as root, " +
			"or grant it with 'setcap cap_net_raw+ep' or systemd's AmbientCapabilities")
	}
	if err != nil {
		frames.unmap()
		return nil, 0, err
	}
	if frames != nil {
		frames.raw, s.ring = s.raw, frames
	}
	s.connected = *StationEndpoint(s, far)
	return s, s.device.mtu, nil
}

// StationEndpoint is for frames to an address, by a socket from [OpenEthernet].
func StationEndpoint(by Socket, to MAC) *Endpoint {
	e := &Endpoint{addressLen: unix.SizeofSockaddrLinklayer}
	address := (*unix.RawSockaddrLinklayer)(unsafe.Pointer(&e.address))
	address.Family, address.Protocol = unix.AF_PACKET, etherType
	address.Ifindex = int32(by.(*interfaceSocket).device.index)
	address.Halen = uint8(copy(address.Addr[:], to[:]))
	return e
}

func stationOf(address unsafe.Pointer) MAC {
	return MAC((*unix.RawSockaddrLinklayer)(address).Addr[:len(MAC{})])
}

// filterFor is a classic BPF program that passes the frames of one socket. It
// tests the kernel's kind of packet first, which leaves out those for other
// hosts and for other VLANs.
func filterFor(far MAC) []unix.SockFilter {
	const (
		packetKind  = 0xfffff000 + 4 // SKF_AD_OFF + SKF_AD_PKTTYPE
		destination = 0xffe00000     // SKF_LL_OFF
		source      = destination + 6
	)
	type test struct {
		width        uint16
		offset, want uint32
	}
	kind, address := uint32(unix.PACKET_HOST), uint32(source)
	if far.Multicast() {
		kind, address = unix.PACKET_MULTICAST, destination
	}
	tests := []test{{unix.BPF_W, packetKind, kind}}
	if far != (MAC{}) {
		tests = append(tests,
			test{unix.BPF_W, address, binary.BigEndian.Uint32(far[:])},
			test{unix.BPF_H, address + 4, uint32(binary.BigEndian.Uint16(far[4:]))})
	}
	var program []unix.SockFilter
	for i, t := range tests {
		toReject := uint8(2*(len(tests)-i) - 1)
		program = append(program,
			unix.SockFilter{Code: unix.BPF_LD | unix.BPF_ABS | t.width, K: t.offset},
			unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: t.want, Jf: toReject})
	}
	return append(program, unix.SockFilter{Code: unix.BPF_RET, K: maxDatagram}, unix.SockFilter{Code: unix.BPF_RET, K: 0})
}

// pad has n zeros follow the message's bytes.
func (m *message) pad(p *messageParts, n int) {
	p.vector[1].Base = &padding[0]
	p.vector[1].SetLen(n)
	m.header.Iovlen = 2
}

// unpadded is the one frame that a payload starts with or, if there is none, all of it.
func unpadded(payload []byte) []byte {
	if size, _ := FrameSize(payload); size > 0 {
		return payload[:size]
	}
	return payload
}
