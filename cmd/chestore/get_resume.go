//go:build !small

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"hash/crc32"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/chestore/chestore/ndn"
)

// checkpointInterval is how much work a killed fetch can lose.
const checkpointInterval = 250 * time.Millisecond

// A checkpoint says how much of a partial file can be used again. The checksum
// shows whether that has reached the disk, so neither file needs to be synced.
type checkpoint struct {
	Version string `json:"version"`
	// Key is the digest of the key file that checked the signatures, if one did.
	Key      string `json:"key"`
	Segments int64  `json:"segments"`
	Bytes    int64  `json:"bytes"`
	CRC32    uint32 `json:"crc32"`
}

// A download writes segments to a partial file, and keeps a checkpoint beside it.
type download struct {
	partial *os.File
	buffer  *bufio.Writer
	written checkpoint
	// resumable is one segment behind. So a resumed fetch always has a segment
	// to ask for, from which it learns where the object ends.
	resumable checkpoint
	savedAt   time.Time
}

func newDownload(partial *os.File, key string) *download {
	return &download{partial: partial, buffer: bufio.NewWriterSize(partial, 256<<10), written: checkpoint{Key: key}}
}

func (d *download) checkpointPath() string { return d.partial.Name() + ".json" }

// resume implements [chunking.FetchOptions.Resume].
func (d *download) resume(version ndn.Name) (segments int64, content io.Reader) {
	d.written.Version = version.String()
	if old, ok := d.readCheckpoint(); ok {
		if _, err := d.partial.Seek(old.Bytes, io.SeekStart); err == nil {
			d.written, d.resumable = old, old
		}
	}
	return d.written.Segments, io.NewSectionReader(d.partial, 0, d.written.Bytes)
}

// readCheckpoint reports whether there is one for this version and key, which the partial file bears out.
func (d *download) readCheckpoint() (old checkpoint, ok bool) {
	text, err := os.ReadFile(d.checkpointPath())
	if err != nil || json.NewDecoder(bytes.NewReader(text)).Decode(&old) != nil || old.Version != d.written.Version || old.Key != d.written.Key || old.Segments < 0 {
		return old, false
	}
	sum := crc32.NewIEEE()
	size, err := io.Copy(sum, io.NewSectionReader(d.partial, 0, old.Bytes))
	return old, err == nil && size == old.Bytes && sum.Sum32() == old.CRC32
}

// Write takes one segment.
func (d *download) Write(segment []byte) (int, error) {
	d.resumable = d.written
	if time.Since(d.savedAt) > checkpointInterval && d.canResume() {
		if err := d.save(); err != nil {
			return 0, err
		}
	}
	d.written.Segments++
	d.written.Bytes += int64(len(segment))
	d.written.CRC32 = crc32.Update(d.written.CRC32, crc32.IEEETable, segment)
	return d.buffer.Write(segment)
}

func (d *download) canResume() bool { return d.resumable.Version != "" && d.resumable.Segments > 0 }

func (d *download) save() error {
	d.savedAt = time.Now()
	if err := d.buffer.Flush(); err != nil {
		return err
	}
	// One write over the old checkpoint, which leaves no moment without any.
	file, err := os.OpenFile(d.checkpointPath(), os.O_WRONLY|os.O_CREATE|syscall.O_NOFOLLOW, 0o666)
	if err != nil {
		return err
	}
	return cmp.Or(json.NewEncoder(file).Encode(d.resumable), file.Close())
}

// suspend keeps what a later fetch can use, and reports whether there is any.
func (d *download) suspend() bool {
	if d.canResume() {
		_ = d.save() // if it fails, as on a full disk, an earlier checkpoint may still hold
		return true
	}
	// A fetch that failed before it began leaves an earlier one's work alone.
	if _, err := os.Stat(d.checkpointPath()); err == nil && d.written.Segments == 0 {
		return true
	}
	d.discard()
	return false
}

func (d *download) discard() {
	_ = os.Remove(d.partial.Name())
	_ = os.Remove(d.checkpointPath())
}

func (d *download) complete(to destination) error {
	if err := d.buffer.Flush(); err != nil {
		return err
	}
	if err := to.complete(d.partial); err != nil {
		return err
	}
	_ = os.Remove(d.checkpointPath()) // a short fetch has none
	return nil
}
