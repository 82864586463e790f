//go:build !portable

package transport

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Watch tells one goroutine which of several streams have input. Any goroutine may change or close it.
type Watch struct {
	epoll  descriptor
	events [MaxBatch]unix.EpollEvent
	found  int
	poll   func(fd uintptr) bool // bound once, so that a wait allocates nothing
}

// NewWatch returns an empty watch, which must be closed.
func NewWatch() (*Watch, error) {
	epoll, err := newEpoll()
	if err != nil {
		return nil, err
	}
	w := &Watch{epoll: epoll}
	w.poll = func(fd uintptr) bool {
		// With no timeout it is not interrupted, and cannot fail.
		w.found, _ = result(unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, fd, uintptr(unsafe.Pointer(&w.events)), uintptr(len(w.events)), 0, 0, 0))
		return w.found > 0
	}
	return w, nil
}

// Add has a stream reported by a number, whenever it has input or has failed.
func (w *Watch) Add(s *Stream, number int32) error {
	return controlEpoll(w.epoll, unix.EPOLL_CTL_ADD, s.socket, number)
}

// Remove takes a stream out. Closing it does so too.
func (w *Watch) Remove(s *Stream) { _ = controlEpoll(w.epoll, unix.EPOLL_CTL_DEL, s.socket, 0) }

// Wait appends the numbers of some streams that have input. It fails once the watch is closed.
func (w *Watch) Wait(numbers []int32) ([]int32, error) {
	if err := w.epoll.Read(w.poll); err != nil {
		return nil, err
	}
	for _, event := range w.events[:w.found] {
		numbers = append(numbers, event.Fd)
	}
	return numbers, nil
}

// Close ends a Wait.
func (w *Watch) Close() error { return w.epoll.file.Close() }

// newEpoll makes an instance that Go's poller waits for.
func newEpoll() (descriptor, error) {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return descriptor{}, err
	}
	// os.NewFile gives the poller just those descriptors that do not block.
	if err := unix.SetNonblock(fd, true); err != nil {
		return descriptor{}, errors.Join(err, unix.Close(fd))
	}
	return newDescriptor(fd), nil
}

func controlEpoll(epoll descriptor, operation int, socket controlled, number int32) error {
	var failed, socketClosed error
	epollClosed := epoll.Control(func(instance uintptr) {
		socketClosed = socket.Control(func(fd uintptr) {
			failed = unix.EpollCtl(int(instance), operation, int(fd), &unix.EpollEvent{Events: unix.EPOLLIN, Fd: number})
		})
	})
	return errors.Join(epollClosed, socketClosed, failed)
}
