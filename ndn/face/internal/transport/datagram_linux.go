//go:build !portable

package transport

import (
	"encoding/binary"
	"io"
	"net"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	readBatch  = 32
	writeBatch = 64
	// controlSize holds a packet-info message and a segment size.
	controlSize = 80
)

// message is the kernel's struct mmsghdr.
type message struct {
	header unix.Msghdr
	length uint32
}

// messageParts is the memory that one message points to.
type messageParts struct {
	vector  [2]unix.Iovec // the second is for padding
	address unix.RawSockaddrInet6
	control [controlSize / 8]uint64
}

func (p *messageParts) controlBytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&p.control)), controlSize)
}

// point makes m describe bytes and the first controlLen bytes of p's control buffer.
func (m *message) point(p *messageParts, bytes []byte, controlLen int) {
	p.vector[0].Base = &bytes[0]
	p.vector[0].SetLen(len(bytes))
	m.header = unix.Msghdr{Iov: &p.vector[0], Iovlen: 1}
	if controlLen > 0 {
		m.header.Control = &p.controlBytes()[0]
		m.header.SetControllen(controlLen)
	}
}

// spareReadBuffers has the *readBuffers of the sockets that are idle.
var spareReadBuffers sync.Pool

// datagramSocket moves many datagrams in each system call. It makes those
// calls itself because the batch API of x/net allocates for every datagram.
type datagramSocket struct {
	conn io.Closer
	raw  syscall.RawConn
	datagramReader
	datagramWriter
}

func newDatagramSocket(conn io.Closer, raw syscall.RawConn) *datagramSocket {
	s := &datagramSocket{conn: conn, raw: raw}
	s.tryRead, s.tryWrite = s.readOnce, s.writeOnce
	return s
}

// NewUDP takes over a socket, connected or not. The caller closes it on an error.
func NewUDP(conn *net.UDPConn) (Socket, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	s := newDatagramSocket(conn, raw)
	wildcard := conn.LocalAddr().(*net.UDPAddr).IP.IsUnspecified()
	return s, raw.Control(func(fd uintptr) { s.segmenting = configure(int(fd), wildcard) })
}

// configure asks for what helps, all of which a kernel may lack, and reports
// whether the socket can send segmented datagrams.
func configure(fd int, wildcard bool) (segmenting bool) {
	set := func(level, option, value int) bool { return unix.SetsockoptInt(fd, level, option, value) == nil }
	_ = set(unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer) || set(unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer)
	_ = set(unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, socketBuffer) || set(unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer)
	set(unix.SOL_UDP, unix.UDP_GRO, 1)
	// Like NFD, let routers fragment what does not fit the path.
	set(unix.SOL_IP, unix.IP_MTU_DISCOVER, unix.IP_PMTUDISC_DONT)
	if wildcard {
		_ = set(unix.SOL_IPV6, unix.IPV6_RECVPKTINFO, 1) || set(unix.SOL_IP, unix.IP_PKTINFO, 1)
	}
	return set(unix.SOL_UDP, unix.UDP_SEGMENT, 0)
}

// transfer is recvmmsg or sendmmsg, without waiting.
func transfer(call, fd uintptr, messages []message) (int, syscall.Errno) {
	n, _, errno := unix.RawSyscall6(call, fd, uintptr(unsafe.Pointer(&messages[0])), uintptr(len(messages)), 0, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}

// bufferStride is a little more than a datagram, so that the buffers do not
// all start in the same cache set.
const bufferStride = maxDatagram + 320

// readBuffers is what a socket needs while it has something to read. It is
// borrowed for that time only, so that idle sockets are cheap.
type readBuffers struct {
	buffers   []byte
	incoming  [readBatch]message
	inParts   [readBatch]messageParts
	datagrams [readBatch]Datagram
}

// datagramReader is the part of a socket that its reading goroutine owns.
type datagramReader struct {
	*readBuffers
	received int
	readErr  syscall.Errno
	tryRead  func(fd uintptr) bool
}

func (r *datagramReader) borrowBuffers() {
	var ok bool
	r.readBuffers, ok = spareReadBuffers.Get().(*readBuffers)
	if !ok {
		r.readBuffers = &readBuffers{buffers: make([]byte, readBatch*bufferStride)}
		for i := range r.incoming {
			r.prepare(i)
		}
	}
}

func (r *readBuffers) buffer(i int) []byte { return r.buffers[i*bufferStride:][:maxDatagram] }

func (r *readBuffers) prepare(i int) {
	m, p := &r.incoming[i], &r.inParts[i]
	m.point(p, r.buffer(i), controlSize)
	m.header.Name, m.header.Namelen = (*byte)(unsafe.Pointer(&p.address)), unix.SizeofSockaddrInet6
}

func (r *datagramReader) readOnce(fd uintptr) bool {
	if r.readBuffers == nil {
		r.borrowBuffers()
	}
	r.received, r.readErr = transfer(unix.SYS_RECVMMSG, fd, r.incoming[:])
	if r.readErr != 0 {
		spareReadBuffers.Put(r.readBuffers)
		r.readBuffers = nil
	}
	return r.readErr != unix.EAGAIN
}

func (s *datagramSocket) Receive() ([]Datagram, error) {
	if err := s.raw.Read(s.tryRead); err != nil {
		return nil, err
	}
	if s.readErr != 0 {
		return nil, s.readErr
	}
	for i := range s.received {
		m, p, d := &s.incoming[i], &s.inParts[i], &s.datagrams[i]
		*d = Datagram{Bytes: s.buffer(i)[:m.length], FrameSize: int(m.length)}
		if p.address.Family == unix.AF_PACKET {
			d.Station, d.Bytes = stationOf(unsafe.Pointer(&p.address)), unpadded(d.Bytes)
		} else {
			d.From = addressOf(&p.address)
		}
		d.readControl(p.controlBytes()[:m.header.Controllen])
		s.prepare(i)
	}
	return s.datagrams[:s.received], nil
}

func (d *Datagram) readControl(control []byte) {
	for len(control) >= unix.SizeofCmsghdr {
		header, value, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			return
		}
		if header.Level == unix.SOL_UDP && header.Type == unix.UDP_GRO {
			d.FrameSize = int(binary.NativeEndian.Uint32(value))
		} else {
			d.To = destinationOf(header, value)
		}
		control = rest
	}
}
