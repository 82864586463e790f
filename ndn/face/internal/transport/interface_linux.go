//go:build !portable

package transport

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// interfaceCheck is how soon a socket notices that its interface has changed.
const interfaceCheck = 500 * time.Millisecond

// device is what a socket relies on of a network interface.
type device struct{ index, mtu int }

// findDevice fails unless the interface is up and has a carrier. Any socket serves for asking.
func findDevice(fd int, name string) (device, error) {
	var found device
	request, err := unix.NewIfreq(name)
	if err != nil || unix.IoctlIfreq(fd, unix.SIOCGIFINDEX, request) != nil {
		return found, fmt.Errorf("%w: there is none called %s", ErrInterface, name)
	}
	found.index = int(request.Uint32())
	if unix.IoctlIfreq(fd, unix.SIOCGIFMTU, request) == nil {
		found.mtu = int(request.Uint32())
	}
	if unix.IoctlIfreq(fd, unix.SIOCGIFFLAGS, request) != nil || request.Uint16()&unix.IFF_RUNNING == 0 {
		return found, fmt.Errorf("%w: %s is down", ErrInterface, name)
	}
	return found, nil
}

// interfaceSocket is a socket on one network interface. It fails when that goes
// down, is replaced or changes its MTU, of which the kernel does not always tell.
type interfaceSocket struct {
	*datagramSocket
	file   *os.File
	name   string
	device device
	ring   *ring // nil if it is read by system calls
}

// openOnInterface makes a datagram socket, which setUp binds.
func openOnInterface(family int, name string, setUp func(fd int, on device) error) (*interfaceSocket, error) {
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	on, err := findDevice(fd, name)
	if err == nil {
		err = setUp(fd, on)
	}
	if err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	segmenting := configure(fd, false)
	own := newDescriptor(fd)
	s := &interfaceSocket{datagramSocket: newDatagramSocket(own.file, own.RawConn), file: own.file, name: name, device: on}
	s.segmenting = segmenting
	_ = s.file.SetReadDeadline(time.Now().Add(interfaceCheck)) // the poller takes any socket
	return s, nil
}

// Receive must not be called again once it has failed.
func (s *interfaceSocket) Receive() (datagrams []Datagram, err error) {
	for err == nil && len(datagrams) == 0 {
		if s.ring != nil {
			datagrams, err = s.ring.receive()
		} else {
			datagrams, err = s.datagramSocket.Receive()
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = errors.Join(s.checkDevice(), s.file.SetReadDeadline(time.Now().Add(interfaceCheck)))
		}
	}
	if err != nil {
		s.ring.unmap()
	}
	return datagrams, err
}

func (s *interfaceSocket) checkDevice() (err error) {
	now := s.device
	_ = s.raw.Control(func(fd uintptr) { now, err = findDevice(int(fd), s.name) }) // the next read tells if it is closed
	if err == nil && now != s.device {
		return fmt.Errorf("%w: %s has changed", ErrInterface, s.name)
	}
	return err
}
