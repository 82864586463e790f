//go:build !portable

package face

import (
	"errors"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// unixSocket keeps a Unix socket out of Go's poller. That always watches for room
// to write, which a Unix socket announces each time that the far end reads: every
// batch would wake a thread for nothing. The poller gets an epoll instance
// instead, which watches for input alone.
type unixSocket struct {
	socket, input descriptor
	deadline      time.Time // of writes

	// The calls in progress, and what makes them. These are bound once, so that
	// reading and writing allocate nothing.
	reading, writing attempt
	onInput          func(uintptr) bool
}

// descriptor is a file that is not closed while one of its calls runs.
type descriptor struct {
	syscall.RawConn
	file *os.File
}

// attempt runs a try in Control, which takes no result.
type attempt struct {
	try  func(fd uintptr) bool
	run  func(fd uintptr)
	done bool
}

func (a *attempt) bind() { a.run = func(fd uintptr) { a.done = a.try(fd) } }

func newSocket(conn net.Conn) (socket, error) {
	polled, err := newPolledSocket(conn)
	if _, ok := conn.(*net.UnixConn); !ok || err != nil {
		return polled, err
	}
	defer polled.Close()
	s := new(unixSocket)
	s.reading.bind()
	s.writing.bind()
	s.onInput = func(uintptr) bool { return s.socket.Control(s.reading.run) != nil || s.reading.done }
	var opened error
	if err := polled.Write(func(fd uintptr) bool { opened = s.open(int(fd)); return true }); err != nil {
		return nil, err
	}
	return s, opened
}

func (s *unixSocket) open(original int) error {
	fd, err := unix.FcntlInt(uintptr(original), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	// os.NewFile gives the poller just those descriptors that do not block.
	err = unix.SetNonblock(fd, false)
	s.socket = describe(fd)
	epoll, epollErr := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err = errors.Join(err, epollErr, unix.SetNonblock(fd, true)); epollErr == nil {
		err = errors.Join(err, unix.SetNonblock(epoll, true), unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLIN}))
		s.input = describe(epoll)
	}
	if err != nil {
		_, _ = s.socket.file.Close(), s.input.file.Close()
	}
	return err
}

func describe(fd int) descriptor {
	file := os.NewFile(uintptr(fd), "unix")
	raw, _ := file.SyscallConn() // it fails for a nil file alone
	return descriptor{raw, file}
}

func (s *unixSocket) Read(try func(fd uintptr) bool) error {
	s.reading.try, s.reading.done = try, false
	if err := s.input.Read(s.onInput); err != nil || s.reading.done {
		return err
	}
	return net.ErrClosed
}

// Write gives the poller a copy of the descriptor for as long as the socket is full.
func (s *unixSocket) Write(try func(fd uintptr) bool) error {
	s.writing.try = try
	if err := s.socket.Control(s.writing.run); err != nil || s.writing.done {
		return err
	}
	var fd int
	var dupErr error
	if err := s.socket.Control(func(own uintptr) { fd, dupErr = unix.FcntlInt(own, unix.F_DUPFD_CLOEXEC, 0) }); err != nil || dupErr != nil {
		return errors.Join(err, dupErr)
	}
	polled := describe(fd)
	return errors.Join(polled.file.SetWriteDeadline(s.deadline), polled.Write(try), polled.file.Close())
}

func (s *unixSocket) SetWriteDeadline(t time.Time) error {
	s.deadline = t
	return nil
}

// Close shuts the socket down first, which ends a Write that waits on a copy.
func (s *unixSocket) Close() error {
	_ = s.socket.Control(func(fd uintptr) { _ = unix.Shutdown(int(fd), unix.SHUT_RDWR) })
	return errors.Join(s.input.file.Close(), s.socket.file.Close())
}
