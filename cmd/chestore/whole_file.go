//go:build !small

package main

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// writeWhole has fill write a file that takes its name only once it is whole
// and on disk. After a failure, whatever had that name is untouched. A device
// or a pipe is written directly.
func writeWhole(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && old.IsDir() {
		return fmt.Errorf("%s is a folder: name a file in it", path)
	}
	if err == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(fill(file), file.Close())
	}
	partial := filepath.Join(filepath.Dir(path), ".chestore-"+rand.Text()[:8]+".partial")
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("write %s: %w", path, errors.Unwrap(err)) // without the partial file's name
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	if err = cmp.Or(fillAndSync(file, fill), file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial)
	}
	return err
}

func fillAndSync(file *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(file, 256<<10)
	if err := fill(w); err != nil {
		return err
	}
	return cmp.Or(w.Flush(), file.Sync())
}
