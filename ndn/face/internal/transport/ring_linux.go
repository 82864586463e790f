//go:build !portable

package transport

import (
	"cmp"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// A ring holds as much as a socket's buffer, in blocks that each hold whole slots.
	ringBlock  = 64 << 10
	ringBlocks = socketBuffer / ringBlock
	// slotHead leaves room for the kernel's header and the sender's address.
	slotHead = 96
)

// ring is memory into which the kernel puts a packet socket's frames, so that
// reading them takes no system call. Its reader owns it, and unmaps it at the end.
type ring struct {
	raw      syscall.RawConn
	memory   []byte
	slotSize int
	// The reader holds the slots from first on, and has them as datagrams.
	first     int
	datagrams []Datagram
	gather    func(uintptr) bool // bound once, so that a read allocates nothing
}

// mapRing must precede the socket's binding.
func mapRing(fd, mtu int) (*ring, error) {
	r := &ring{slotSize: (slotHead + min(mtu, MaxFrame) + unix.TPACKET_ALIGNMENT) &^ (unix.TPACKET_ALIGNMENT - 1)}
	r.datagrams, r.gather = make([]Datagram, 0, MaxBatch), r.gatherOnce
	request := unix.TpacketReq{Block_size: ringBlock, Block_nr: ringBlocks, Frame_size: uint32(r.slotSize), Frame_nr: uint32(r.slots())}
	err := cmp.Or(
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V2),
		unix.SetsockoptTpacketReq(fd, unix.SOL_PACKET, unix.PACKET_RX_RING, &request),
	)
	if err == nil {
		r.memory, err = unix.Mmap(fd, 0, ringBlocks*ringBlock, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	return r, err
}

func (r *ring) slots() int { return ringBlocks * (ringBlock / r.slotSize) }

// slot is the nth from the reader's first.
func (r *ring) slot(n int) (*unix.Tpacket2Hdr, []byte) {
	i, perBlock := (r.first+n)%r.slots(), ringBlock/r.slotSize
	bytes := r.memory[i/perBlock*ringBlock+i%perBlock*r.slotSize:][:r.slotSize]
	return (*unix.Tpacket2Hdr)(unsafe.Pointer(&bytes[0])), bytes
}

// receive gives back the slots of the last call, and waits for more.
func (r *ring) receive() ([]Datagram, error) {
	for n := range r.datagrams {
		header, _ := r.slot(n)
		atomic.StoreUint32(&header.Status, unix.TP_STATUS_KERNEL)
	}
	r.first, r.datagrams = (r.first+len(r.datagrams))%r.slots(), r.datagrams[:0]
	err := r.raw.Read(r.gather)
	return r.datagrams, err
}

func (r *ring) gatherOnce(uintptr) bool {
	for n := range MaxBatch {
		header, bytes := r.slot(n)
		if atomic.LoadUint32(&header.Status)&unix.TP_STATUS_USER == 0 {
			break
		}
		frame, sender := unpadded(bytes[header.Net:][:header.Snaplen]), unsafe.Pointer(&bytes[unix.SizeofTpacket2Hdr])
		r.datagrams = append(r.datagrams, Datagram{Bytes: frame, FrameSize: len(frame), Station: stationOf(sender)})
	}
	return len(r.datagrams) > 0
}

// unmap does nothing for a nil ring.
func (r *ring) unmap() {
	if r != nil && r.memory != nil {
		_ = unix.Munmap(r.memory) // it fails only for memory that is not mapped
	}
}
