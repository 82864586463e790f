//go:build !linux || portable

package face

import "golang.org/x/sys/unix"

func sysRead(fd uintptr, b []byte) (int, error) {
	n, err := unix.Read(int(fd), b)
	return max(n, 0), err
}

func sysWrite(fd uintptr, parts [][]byte) (int, error) {
	if len(parts) == 0 {
		return 0, nil
	}
	n, err := unix.Writev(int(fd), parts)
	return max(n, 0), err
}
