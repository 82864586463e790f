package chunking

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"log/slog"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

// The values that [FetchOptions] have where they are 0.
const (
	DefaultTimeout   = 10 * time.Second
	DefaultMaxWindow = 256
)

const largestWindow = 8192

// ErrDamaged says that the segments do not add up to the object. Such a fetch must not be resumed.
var ErrDamaged = errors.New("damaged")

// FetchOptions say how to fetch. The zero value is usable.
type FetchOptions struct {
	// Timeout is how long to go on trying without progress.
	Timeout time.Duration
	// MaxWindow caps the congestion window, in segments.
	MaxWindow int
	// MTU is [face.Options.MTU].
	MTU int
	// Key, if set, must have signed every Data.
	Key *Key
	// Progress, if set, is told the bytes written so far, and the size or its
	// estimate, which is -1 if there is none.
	Progress func(written, size int64)
	// Resume, if set, is called once the version is known, before anything is
	// written. It returns how many segments of that version the writer has from
	// an earlier fetch, short of the last, and their content. An object with
	// neither a version nor a digest may have changed, and is not resumed.
	Resume func(version ndn.Name) (segments int64, content io.Reader)
	// Log, if set, hears of lost connections.
	Log *slog.Logger
}

// Fetched describes a finished fetch.
type Fetched struct {
	// Name includes the version.
	Name     ndn.Name `json:"name"`
	Bytes    int64    `json:"bytes"`
	Segments int64    `json:"segments"`
	Seconds  float64  `json:"seconds"`
	// Resumed is the part of Bytes that an earlier fetch wrote.
	Resumed int64 `json:"resumed_bytes"`
	// SHA256 is the digest of what was written, in hexadecimal. DigestChecked
	// says whether the producer stated one, which then matched.
	SHA256        string `json:"sha256"`
	DigestChecked bool   `json:"digest_checked"`
	// Unverified counts the Data whose signatures went unchecked for want of a key.
	Unverified      int64 `json:"unverified"`
	Retries         int64 `json:"retries"`
	CongestionMarks int64 `json:"congestion_marks"`
}

// fetch is the state of one call of [Fetch].
type fetch struct {
	options  FetchOptions
	client   *client.Client
	face     *face.Face
	arrivals chan arrival
	out      io.Writer
	hash     hash.Hash
	result   Fetched
}

// arrival is a copy of a Data or a Nack.
type arrival struct {
	at     time.Time
	wire   []byte
	nack   ndn.NackReason
	marked bool
}

// Fetch writes an object to w, in order: the latest version, or the one that
// name ends in. Each segment is one write. After an error, the whole has not
// been checked against its digest.
func Fetch(ctx context.Context, forwarder face.URI, name ndn.Name, w io.Writer, options FetchOptions) (Fetched, error) {
	options.Timeout, options.MaxWindow = cmp.Or(options.Timeout, DefaultTimeout), cmp.Or(options.MaxWindow, DefaultMaxWindow)
	switch {
	case len(name) == 0:
		return Fetched{}, errors.New("the name is empty: want one such as /example/file")
	case options.Timeout < 0:
		return Fetched{}, fmt.Errorf("the timeout is %v: want a time above 0", options.Timeout)
	case options.MaxWindow < 0 || options.MaxWindow > largestWindow:
		return Fetched{}, fmt.Errorf("the window is %d: want 1 to %d segments", options.MaxWindow, largestWindow)
	}
	f := &fetch{options: options, out: w, hash: sha256.New(), arrivals: make(chan arrival, 2*options.MaxWindow+8)}
	f.client = client.New(f.receive, options.Log)
	f.client.MTU = options.MTU
	defer f.client.Close()
	var err error
	f.face, err = f.client.Connect(ctx, forwarder)
	if err != nil {
		return Fetched{}, err
	}
	start := time.Now()
	if err := f.run(ctx, name); err != nil {
		return Fetched{}, fmt.Errorf("%v: %w", name, err)
	}
	f.result.Seconds = time.Since(start).Seconds()
	return f.result, nil
}

// receive never waits. A packet that finds no room is as good as lost.
func (f *fetch) receive(now time.Time, batch []face.Packet) {
	for i := range batch {
		p := &batch[i]
		select {
		case f.arrivals <- arrival{now, bytes.Clone(p.Wire), p.Link.Nack, p.Link.CongestionMark != 0}:
		default:
		}
	}
}

func (f *fetch) run(ctx context.Context, name ndn.Name) error {
	o, whole, err := f.discover(ctx, name)
	if err != nil {
		return err
	}
	f.result.Name = o.name
	if whole != nil {
		err = f.write(&o, whole.Content)
	} else {
		err = f.readSegments(ctx, &o)
	}
	if errors.Is(err, client.ErrTimeout) && !o.name.Equal(name) {
		if latest, ok := f.lookAgain(ctx, name); ok && !latest.name.Equal(o.name) {
			return fmt.Errorf("it changed during the fetch, and is now %v: fetch it again", latest.name)
		}
	}
	if err != nil {
		return err
	}
	// A producer that states a size but no digest may have been working on it.
	if whole == nil && o.size > quickDigest && o.digest == nil {
		if latest, ok := f.lookAgain(ctx, name); ok && latest.name.Equal(o.name) {
			o.digest = latest.digest
		}
	}
	return f.checkWhole(&o)
}

func (f *fetch) readSegments(ctx context.Context, o *object) error {
	if _, last := o.name.Last(); f.options.Resume != nil && (isVersion(last) || o.digest != nil) {
		segments, content := f.options.Resume(o.name)
		size, err := io.Copy(f.hash, content)
		if err != nil {
			return err
		}
		f.result.Segments, f.result.Bytes, f.result.Resumed = segments, size, size
	}
	return newPipeline(f, o).run(ctx)
}

// lookAgain makes one try for the present metadata.
func (f *fetch) lookAgain(ctx context.Context, name ndn.Name) (object, bool) {
	data, err := f.probe(ctx, metadataName(name), min(f.options.Timeout, ndn.DefaultLifetime))
	if err != nil {
		return object{}, false
	}
	o, err := parseMetadata(data)
	return o, err == nil
}

// accept checks any Data that a fetch is about to rely on.
func (f *fetch) accept(data *ndn.Data) error {
	if err := f.options.Key.verify(data.Signature); err != nil {
		return err
	}
	if f.options.Key == nil && data.Signature.Type != ndn.DigestSHA256 {
		f.result.Unverified++
	}
	if data.ContentType == contentNack {
		return errAbsent
	}
	return nil
}

// write passes on the next segment's content.
func (f *fetch) write(o *object, content []byte) error {
	if _, err := f.out.Write(content); err != nil {
		return err
	}
	f.hash.Write(content)
	f.result.Bytes += int64(len(content))
	f.result.Segments++
	if f.options.Progress != nil {
		size := o.size
		if size == unknown && o.last != unknown {
			size = f.result.Bytes + (o.last+1-f.result.Segments)*int64(len(content))
		}
		f.options.Progress(f.result.Bytes, size)
	}
	return nil
}

func (f *fetch) checkWhole(o *object) error {
	digest := f.hash.Sum(nil)
	f.result.SHA256, f.result.DigestChecked = hex.EncodeToString(digest), o.digest != nil
	switch {
	case o.size != unknown && o.size != f.result.Bytes:
		return fmt.Errorf("%w: the segments hold %d bytes, but the producer states %d", ErrDamaged, f.result.Bytes, o.size)
	case o.digest != nil && !bytes.Equal(digest, o.digest):
		return fmt.Errorf("%w: the segments have the SHA-256 digest %x, but the producer states %x", ErrDamaged, digest, o.digest)
	}
	return nil
}
