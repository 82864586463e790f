package device

import (
	"errors"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// reader reads through the kernel's asynchronous I/O, so that a goroutine waits
// for the device as it would for a socket. A thread that waited in pread would
// keep one of Go's processors until the runtime noticed, and a burst of reads
// would take them all from forwarding.
type reader struct {
	mu   sync.Mutex
	idle []*lane
}

func (r *reader) pread(fd int, b []byte, offset int64) (int, error) {
	l, err := r.take()
	if err != nil { // the system has no asynchronous I/O, or none to spare
		return unix.Pread(fd, b, offset)
	}
	defer r.give(l)
	return l.pread(fd, b, offset)
}

func (r *reader) take() (*lane, error) {
	r.mu.Lock()
	last := len(r.idle) - 1
	if last < 0 {
		r.mu.Unlock()
		return newLane()
	}
	defer r.mu.Unlock()
	l := r.idle[last]
	r.idle = r.idle[:last]
	return l, nil
}

func (r *reader) give(l *lane) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = append(r.idle, l)
}

// close must follow the last read. Each lane takes some 20 ms, so they close together.
func (r *reader) close() {
	var closing sync.WaitGroup
	for _, l := range r.idle {
		closing.Go(l.close)
	}
	closing.Wait()
	r.idle = nil
}

// lane carries one read at a time.
type lane struct {
	context uintptr
	done    *os.File // an eventfd, which the kernel signals
	request iocb
	buffer  []byte // held here, since a stack may move while the kernel writes
}

// iocb and ioEvent are those of linux/aio_abi.h. Operation 0 is a read.
type iocb struct {
	_                     [5]uint32
	fd                    uint32
	buffer, size, offset  uint64
	_                     uint64
	flags, descriptorDone uint32
}

type ioEvent struct {
	_      [2]uint64
	result int64
	_      int64
}

const signalWhenDone = 1 // IOCB_FLAG_RESFD

func newLane() (*lane, error) {
	l := new(lane)
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, err
	}
	l.done, l.request = os.NewFile(uintptr(fd), "eventfd"), iocb{flags: signalWhenDone, descriptorDone: uint32(fd)}
	if _, _, errno := unix.Syscall(unix.SYS_IO_SETUP, 1, uintptr(unsafe.Pointer(&l.context)), 0); errno != 0 {
		return nil, errors.Join(errno, l.done.Close())
	}
	return l, nil
}

func (l *lane) pread(fd int, b []byte, offset int64) (int, error) {
	l.buffer = b
	defer func() { l.buffer = nil }()
	r := &l.request
	r.fd, r.buffer, r.size, r.offset = uint32(fd), uint64(address(b)), uint64(len(b)), uint64(offset)
	if _, _, errno := unix.Syscall(unix.SYS_IO_SUBMIT, l.context, 1, uintptr(unsafe.Pointer(&r))); errno != 0 {
		return unix.Pread(fd, b, offset) // which works, or names the cause better
	}
	var count [8]byte
	_, _ = l.done.Read(count[:]) // failing that, it is the next call that waits
	var event ioEvent
	errno := unix.EINTR
	for errno == unix.EINTR {
		_, _, errno = unix.Syscall6(unix.SYS_IO_GETEVENTS, l.context, 1, 1, uintptr(unsafe.Pointer(&event)), 0, 0)
	}
	switch {
	case errno != 0:
		return 0, errno
	case event.result < 0:
		return 0, unix.Errno(-event.result)
	}
	return int(event.result), nil
}

func (l *lane) close() {
	_, _, _ = unix.Syscall(unix.SYS_IO_DESTROY, l.context, 0, 0)
	_ = l.done.Close()
}
