//go:build !small

package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// A destination is a file that takes its name only once it is whole and on
// disk. After a failure, whatever had that name is untouched.
type destination struct {
	path string
	old  os.FileInfo // nil if there is no such file yet
}

func findDestination(path string) (destination, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && old.IsDir() {
		return destination{}, fmt.Errorf("%s is a folder: name a file in it", path)
	}
	return destination{path, old}, nil
}

// isStream tells a device or a pipe, which is written directly.
func (d destination) isStream() bool { return d.old != nil && !d.old.Mode().IsRegular() }

func (d destination) writeStream(fill func(io.Writer) error) error {
	file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return cmp.Or(fill(file), file.Close())
}

// openPartial opens, and locks, the hidden file beside the destination in which it grows.
func (d destination) openPartial() (*os.File, error) {
	const longestName = 200
	name := filepath.Base(d.path)
	if len(name) > longestName {
		name = fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(d.path), "."+name+".partial"), os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o666)
	if err != nil {
		return nil, fmt.Errorf("write %s: %w", d.path, errors.Unwrap(err)) // without the partial file's name
	}
	// Not every file system has locks, or modes.
	if errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		return nil, errors.Join(fmt.Errorf("another chestore is writing %s", d.path), file.Close())
	}
	if d.old != nil {
		_ = file.Chmod(d.old.Mode().Perm() | 0o600)
	}
	return file, nil
}

// complete gives the partial file, which ends where it was last written, its name.
func (d destination) complete(partial *os.File) error {
	end, err := partial.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	if d.old != nil {
		_ = partial.Chmod(d.old.Mode().Perm())
	}
	if err := cmp.Or(partial.Truncate(end), partial.Sync()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), d.path)
}

// writeWhole has fill write a [destination].
func writeWhole(path string, fill func(io.Writer) error) error {
	d, err := findDestination(path)
	if err != nil {
		return err
	}
	if d.isStream() {
		return d.writeStream(fill)
	}
	partial, err := d.openPartial()
	if err != nil {
		return err
	}
	err = fill(partial)
	if err == nil {
		err = d.complete(partial)
	}
	if err != nil {
		_ = os.Remove(partial.Name())
	}
	return cmp.Or(err, partial.Close())
}
