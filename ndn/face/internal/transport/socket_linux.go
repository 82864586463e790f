//go:build !portable

package transport

import (
	"errors"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func newSocket(conn net.Conn) (socket, error) {
	polled, err := newPolledSocket(conn)
	if _, ok := conn.(*net.UnixConn); !ok || err != nil {
		return polled, err
	}
	fd, err := duplicate(polled)
	_ = polled.Close()
	if err != nil {
		return nil, err
	}
	return newUnixSocket(fd)
}

// unixSocket keeps a Unix socket out of Go's poller. That always watches for room
// to write, which a Unix socket announces each time that the far end reads, so
// every batch would wake a thread for nothing. The poller gets an epoll instance
// instead, which watches the socket for input alone.
type unixSocket struct {
	own, input descriptor
	deadline   time.Time // of writes

	reading, writing attempt
	onInput          func(uintptr) bool // bound once, so that a read allocates nothing
}

func newUnixSocket(fd int) (socket, error) {
	input, err := newEpoll()
	if err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	s := &unixSocket{input: input}
	s.onInput = func(uintptr) bool { return s.reading.run(s.own) != nil || s.reading.done }
	err = unix.SetNonblock(fd, false) // for a moment, so that os.NewFile keeps it from the poller
	s.own = newDescriptor(fd)
	err = errors.Join(err, unix.SetNonblock(fd, true), controlEpoll(input, unix.EPOLL_CTL_ADD, s.own, 0))
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *unixSocket) Read(try func(fd uintptr) bool) error {
	s.reading.try = try
	if err := s.input.Read(s.onInput); err != nil || !s.reading.done {
		return net.ErrClosed // it has no deadline
	}
	return nil
}

// Write gives the poller a copy of the descriptor for as long as the socket is full.
func (s *unixSocket) Write(try func(fd uintptr) bool) error {
	s.writing.try = try
	if err := s.writing.run(s.own); err != nil || s.writing.done {
		return err
	}
	fd, err := duplicate(s.own)
	if err != nil {
		return err
	}
	polled := newDescriptor(fd)
	return errors.Join(polled.file.SetWriteDeadline(s.deadline), polled.Write(try), polled.file.Close())
}

func (s *unixSocket) Control(use func(fd uintptr)) error { return s.own.Control(use) }

func (s *unixSocket) SetWriteDeadline(t time.Time) error {
	s.deadline = t
	return nil
}

// Close shuts the socket down first, which ends a Write that waits on a copy.
func (s *unixSocket) Close() error {
	_ = s.own.Control(func(fd uintptr) { _ = unix.Shutdown(int(fd), unix.SHUT_RDWR) })
	return errors.Join(s.input.file.Close(), s.own.file.Close())
}

// descriptor is a file that is not closed while one of its calls runs.
type descriptor struct {
	syscall.RawConn
	file *os.File
}

func newDescriptor(fd int) descriptor {
	file := os.NewFile(uintptr(fd), "socket")
	raw, _ := file.SyscallConn() // it fails only for a nil file
	return descriptor{raw, file}
}

func duplicate(of syscall.RawConn) (fd int, err error) {
	if closed := of.Control(func(own uintptr) { fd, err = unix.FcntlInt(own, unix.F_DUPFD_CLOEXEC, 0) }); closed != nil {
		return 0, closed
	}
	return fd, err
}

// attempt is a read or a write that is tried once, without allocating.
type attempt struct {
	try     func(fd uintptr) bool
	done    bool
	control func(fd uintptr)
}

func (a *attempt) run(on descriptor) error {
	a.done = false
	if a.control == nil {
		a.control = func(fd uintptr) { a.done = a.try(fd) }
	}
	return on.Control(a.control)
}
