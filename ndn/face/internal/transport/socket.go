package transport

import (
	"errors"
	"net"
	"syscall"
	"time"
)

// controlled lends out a descriptor, unless it is closed.
type controlled interface {
	Control(use func(fd uintptr)) error
}

// socket is a connected descriptor that never blocks, and a way to wait for it.
// Read and Write call try each time that it may succeed, until it returns true.
type socket interface {
	controlled
	Read(try func(fd uintptr) bool) error
	Write(try func(fd uintptr) bool) error
	SetWriteDeadline(time.Time) error
	Close() error
}

// polledSocket leaves the waiting to Go's poller.
type polledSocket struct {
	syscall.RawConn
	conn net.Conn
}

func newPolledSocket(conn net.Conn) (polledSocket, error) {
	raw, err := conn.(syscall.Conn).SyscallConn()
	if err != nil {
		return polledSocket{}, errors.Join(err, conn.Close())
	}
	return polledSocket{raw, conn}, nil
}

func (s polledSocket) SetWriteDeadline(t time.Time) error { return s.conn.SetWriteDeadline(t) }

func (s polledSocket) Close() error { return s.conn.Close() }
