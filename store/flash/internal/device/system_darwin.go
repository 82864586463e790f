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

// reader has a thread wait for each read.
type reader struct{}

func (reader) pread(fd int, b []byte, offset int64) (int, error) { return unix.Pread(fd, b, offset) }

func (reader) close() {}
