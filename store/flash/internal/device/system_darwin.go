package device

import (
	"errors"

	"golang.org/x/sys/unix"
)

func open(path string, flags int, direct bool) (int, error) {
	fd, err := unix.Open(path, flags, 0o600)
	if err != nil || !direct {
		return fd, err
	}
	if _, err := unix.FcntlInt(uintptr(fd), unix.F_NOCACHE, 1); err != nil {
		return -1, errors.Join(unix.EINVAL, unix.Close(fd))
	}
	return fd, nil
}

func adviseHugePages([]byte) {}
