//go:build !linux || portable

package transport

import (
	"net"

	"golang.org/x/sys/unix"
)

func newSocket(conn net.Conn) (socket, error) { return newPolledSocket(conn) }

func sysRead(fd uintptr, b []byte) (int, error) {
	n, err := unix.Read(int(fd), b)
	return max(n, 0), err
}

func sysWrite(fd uintptr, parts [][]byte) (int, error) {
	n, err := unix.Writev(int(fd), parts)
	return max(n, 0), err
}
