package chunking

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/chestore/chestore/ndn"
)

// settleTime is longer than a tick of the kernel's clock. A file that changed
// more recently could change again and keep its timestamps.
const settleTime = 20 * time.Millisecond

var errNotPublished = errors.New("no such file is published")

// files is what a publisher may read: one file, or all that is in a folder.
// It keeps no file open, so it always sees what is there now.
type files struct {
	path string
	root *os.Root // nil for one file
}

func openFiles(path string) (files, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return files{}, err
	case info.IsDir():
		root, err := os.OpenRoot(path)
		return files{path, root}, err
	case !info.Mode().IsRegular():
		return files{}, fmt.Errorf("%s is neither a regular file nor a folder: save it to a file first", path)
	}
	return files{path: path}, nil
}

// open opens the regular file that a name, without the prefix, stands for.
func (f files) open(relative ndn.Name) (file *os.File, state fileState, err error) {
	// O_NONBLOCK keeps a named pipe from holding up the open.
	const flags = os.O_RDONLY | syscall.O_NONBLOCK | syscall.O_NOCTTY
	switch path, ok := relativePath(relative); {
	case f.root == nil && len(relative) == 0:
		file, err = os.OpenFile(f.path, flags, 0)
	case f.root != nil && ok:
		file, err = f.root.OpenFile(path, flags, 0)
	default:
		err = errNotPublished
	}
	if err != nil {
		return nil, state, err
	}
	state, err = stateOf(file)
	if err != nil {
		return nil, state, errors.Join(err, file.Close())
	}
	return file, state, nil
}

func (f files) has(relative ndn.Name) bool {
	file, _, err := f.open(relative)
	return err == nil && file.Close() == nil
}

// relativePath takes each component as exactly one step down, so that a path
// has one name. The root is what keeps symbolic links inside the folder.
func relativePath(name ndn.Name) (path string, ok bool) {
	var steps []string
	for c := range name.Components() {
		step := string(c.Value)
		if c.Type != ndn.Generic || step == "" || step == "." || step == ".." || bytes.ContainsAny(c.Value, "/\x00") {
			return "", false
		}
		steps = append(steps, step)
	}
	return strings.Join(steps, "/"), len(steps) > 0
}

// fileState differs whenever a file's content may.
type fileState struct {
	inode uint64
	size  int64
	// Both are nanoseconds since 1970. A program can set modified back, as
	// cp -p does, but not changed.
	modified, changed int64
}

func stateOf(file fs.File) (fileState, error) {
	info, err := file.Stat()
	if err != nil {
		return fileState{}, err
	}
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok || !info.Mode().IsRegular() {
		return fileState{}, errNotPublished
	}
	return fileState{stat.Ino, info.Size(), info.ModTime().UnixNano(), changeTime(stat).UnixNano()}, nil
}

// holds reports whether the file is still in this state.
func (s fileState) holds(file fs.File) bool {
	now, err := stateOf(file)
	return err == nil && now == s
}

// settle waits until any further change to the file would show in its state.
func (s fileState) settle() {
	if age := time.Since(time.Unix(0, s.changed)); age >= 0 {
		time.Sleep(settleTime - age)
	}
}
