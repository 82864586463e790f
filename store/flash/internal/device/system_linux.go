package device

import "golang.org/x/sys/unix"

func open(path string, flags int, direct bool) (int, error) {
	if direct {
		flags |= unix.O_DIRECT
	}
	return unix.Open(path, flags, 0o600)
}

// adviseHugePages may be refused, which costs only speed.
func adviseHugePages(b []byte) { _ = unix.Madvise(b, unix.MADV_HUGEPAGE) }
