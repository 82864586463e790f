package device

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// errLocked means that another process has the folder.
var errLocked = errors.New("another chestore is using it")

// folder opens a file for each call. That costs little beside the I/O, and a
// store of a million files then needs no more descriptors than a small one.
type folder struct {
	path     string
	lock     *os.File
	reader   reader
	buffered atomic.Bool // the file system has refused direct I/O
}

// Open creates the folder if need be and locks it until Close or the end of
// the process. It writes no file.
func Open(path string) (Device, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	if err := Writable(path); errors.Is(err, fs.ErrPermission) {
		return nil, err
	}
	lock, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		if errors.Is(err, unix.EWOULDBLOCK) {
			err = errLocked
		}
		return nil, errors.Join(err, lock.Close())
	}
	return &folder{path: path, lock: lock}, nil
}

func (f *folder) Close() error {
	f.reader.close()
	return f.lock.Close()
}

func (f *folder) Space() (free, total int64, err error) { return Space(f.path) }

// Space is [Device.Space] of the file system that has a path.
func Space(path string) (free, total int64, err error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(path, &stat); err != nil {
		return 0, 0, &fs.PathError{Op: "measure", Path: path, Err: err}
	}
	if stat.Blocks == 0 { // as a tmpfs without a size says
		return 0, 0, errors.ErrUnsupported
	}
	bytes := func(blocks uint64) int64 { return int64(min(float64(blocks)*float64(stat.Bsize), 1<<62)) }
	return bytes(stat.Bavail), bytes(stat.Blocks), nil
}

// Peek opens a folder for reading alone. It neither makes nor keeps it locked, but
// tells whether another process has it.
func Peek(path string) (_ Device, inUse bool, err error) {
	dir, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	inUse = errors.Is(unix.Flock(int(dir.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EWOULDBLOCK)
	_ = unix.Flock(int(dir.Fd()), unix.LOCK_UN)
	return &folder{path: path, lock: dir}, inUse, nil
}

// Writable fails if this user may not make files in a folder.
func Writable(path string) error {
	if err := unix.Access(path, unix.W_OK); err != nil {
		return &fs.PathError{Op: "write to", Path: path, Err: err}
	}
	return nil
}

func (f *folder) Direct() bool { return !f.buffered.Load() }

func (f *folder) List() ([]string, error) {
	dir, err := os.Open(f.path)
	if err != nil {
		return nil, err
	}
	names, err := dir.Readdirnames(0)
	return names, errors.Join(err, dir.Close())
}

func (f *folder) Size(name string) (int64, error) {
	info, err := os.Stat(filepath.Join(f.path, name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *folder) Remove(name string) error { return os.Remove(filepath.Join(f.path, name)) }

func (f *folder) ReadAt(name string, b []byte, offset int) (n int, err error) {
	err = f.use("read", name, unix.O_RDONLY, func(fd int) (err error) {
		n, err = f.reader.pread(fd, b, int64(offset))
		return err
	})
	return max(n, 0), err
}

func (f *folder) WriteAt(name string, b []byte, offset int) error {
	return f.use("write", name, unix.O_WRONLY|unix.O_CREAT, func(fd int) error {
		for len(b) > 0 {
			n, err := unix.Pwrite(fd, b, int64(offset))
			if err != nil {
				return err
			}
			b, offset = b[n:], offset+n
		}
		return nil
	})
}

func (f *folder) Truncate(name string, size int) error {
	return f.use("truncate", name, unix.O_WRONLY, func(fd int) error { return unix.Ftruncate(fd, int64(size)) })
}

func (f *folder) Sync(name string) error {
	if err := f.use("sync", name, unix.O_WRONLY, unix.Fsync); err != nil {
		return err
	}
	return f.lock.Sync()
}

// use runs do on the open file: directly, unless that turns out to be refused.
func (f *folder) use(op, name string, flags int, do func(fd int) error) error {
	path := f.path + "/" + name
	for direct := f.Direct(); ; {
		fd, err := open(path, flags|unix.O_CLOEXEC|unix.O_NOFOLLOW, direct)
		if err == nil {
			err = do(fd)
			if closeErr := unix.Close(fd); err == nil {
				err = closeErr
			}
		}
		switch {
		case err == nil:
			if !direct {
				f.buffered.Store(true)
			}
			return nil
		case direct && errors.Is(err, unix.EINVAL):
			direct = false
		case !errors.Is(err, unix.EINTR):
			return &fs.PathError{Op: op, Path: path, Err: err}
		}
	}
}
