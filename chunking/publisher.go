package chunking

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/ndn"
)

const (
	// DefaultChunkSize is what other NDN software uses too.
	DefaultChunkSize = 8000
	// segmentOverhead bounds what a segment adds to its file's name and its
	// content: version, segment number, MetaInfo, signature and link headers.
	segmentOverhead = 300
	maxChunkSize    = ndn.MaxPacketSize - segmentOverhead
	// maxNameSize lets the metadata hold a name twice.
	maxNameSize = 4000
	// metadataFreshness is short, so that a new version shows at once.
	metadataFreshness = 10 * time.Millisecond
)

// PublishOptions say how files become Data. The zero value is usable.
type PublishOptions struct {
	// ChunkSize is the content of a segment, or [DefaultChunkSize] if 0. A file
	// with a very long name gets smaller segments, so that they fit a packet.
	ChunkSize int
	// Freshness is the FreshnessPeriod of the segments.
	Freshness time.Duration
	// Convention is [Current] if 0.
	Convention Convention
	// Key signs the Data. If it is nil, they carry a SHA-256 digest.
	Key *Key
}

// Publisher answers Interests for a file, or for the files in a folder:
//
//	PREFIX[/PATH]/32=metadata      the latest version, its size and digest
//	PREFIX[/PATH]/v=V/seg=N        a segment
//	PREFIX[/PATH], CanBePrefix     the metadata or, with MustBeFresh, the latest
//	                               version's first segment
//
// It reads each segment from disk when asked. Once a file has changed, its old
// version is no longer answered for.
type Publisher struct {
	prefix  ndn.Name
	options PublishOptions
	signer  ndn.Signer
	salt    uint64 // a hash of the options
	files   files
	digests *digests
}

// NewPublisher publishes the file or folder at path. A single file is read
// once, for its digest. The publisher must be closed.
func NewPublisher(ctx context.Context, prefix ndn.Name, path string, options PublishOptions) (*Publisher, error) {
	options.ChunkSize, options.Convention = cmp.Or(options.ChunkSize, DefaultChunkSize), cmp.Or(options.Convention, Current)
	if err := options.check(prefix); err != nil {
		return nil, err
	}
	signer, err := options.Key.signer()
	if err != nil {
		return nil, err
	}
	p := &Publisher{prefix: prefix, options: options, signer: signer}
	_, keyName := signer.Describe()
	p.salt = xxhash.Sum64(fmt.Append(nil, options.ChunkSize, options.Freshness, keyName))
	p.files, err = openFiles(path)
	if err != nil {
		return nil, err
	}
	p.digests = newDigests(p.files)
	if p.files.root == nil {
		err = p.digests.learn(ctx, nil)
	}
	if err != nil {
		p.Close()
		return nil, cmp.Or(ctx.Err(), err)
	}
	return p, nil
}

func (o *PublishOptions) check(prefix ndn.Name) error {
	_, last := prefix.Last()
	versioned := isVersion(last) && last.Type != ndn.Generic
	_, _, segmented := cutSegment(prefix)
	switch {
	case versioned || segmented:
		return fmt.Errorf("the name %v ends in a version or segment number: leave that out, since it is added", prefix)
	case len(prefix) > maxNameSize/2:
		return fmt.Errorf("the name takes %d bytes: want at most %d", len(prefix), maxNameSize/2)
	case o.ChunkSize < 1 || o.ChunkSize > maxChunkSize:
		return fmt.Errorf("the chunk size is %d: want 1 to %d bytes", o.ChunkSize, maxChunkSize)
	case o.Convention < Markers || o.Convention > Current:
		return fmt.Errorf("the naming convention is %d: want revision 1, 2 or 3", o.Convention)
	case o.Freshness < 0:
		return fmt.Errorf("the freshness period is %v: want 0 or more", o.Freshness)
	}
	return nil
}

// Close must follow the last call of Respond.
func (p *Publisher) Close() {
	p.digests.close()
	if p.files.root != nil {
		_ = p.files.root.Close()
	}
}

// Respond appends the Data that answers an Interest, if there is one.
func (p *Publisher) Respond(dst []byte, interest *ndn.Interest) []byte {
	name, _ := interest.Target()
	if !name.HasPrefix(p.prefix) || len(name) > maxNameSize {
		return dst
	}
	if file, ok := cutMetadata(name); ok && interest.CanBePrefix && file.HasPrefix(p.prefix) {
		return p.appendMetadata(dst, file)
	}
	versioned, segment, _ := cutSegment(name)
	if !versioned.HasPrefix(p.prefix) {
		return dst
	}
	// A file's name may look like a version, so only a segment is sure to have one.
	fileName, hasVersion := cutVersion(versioned)
	if !hasVersion || !fileName.HasPrefix(p.prefix) || len(versioned) == len(name) && p.files.has(name[len(p.prefix):]) {
		fileName = versioned
	}
	file, state, err := p.files.open(fileName[len(p.prefix):])
	if err != nil {
		return dst
	}
	defer func() { _ = file.Close() }()
	// This is what a cache would answer: the metadata comes first in name order,
	// but is hardly ever fresh. python-ndn expects the one, and NDNts the other.
	if interest.CanBePrefix && !interest.MustBeFresh && name.Equal(fileName) {
		return p.appendMetadata(dst, fileName)
	}
	o := p.describe(fileName, state)
	data := ndn.Data{Name: o.convention.withSegment(o.name, segment), Freshness: p.options.Freshness}
	if segment > uint64(o.last) || !data.Name.Equal(name) && (!interest.CanBePrefix || !data.Name.HasPrefix(name)) {
		return dst
	}
	var room [maxChunkSize]byte
	chunk := p.chunkSize(fileName)
	offset := int64(segment) * chunk
	data.Content = room[:min(chunk, o.size-offset)]
	data.FinalBlock, _ = o.finalBlock().First()
	if !readUnchanged(file, state, data.Content, offset) {
		return dst
	}
	return data.Append(dst, p.signer)
}

// readUnchanged looks at the file again after reading, so that the bytes of
// one version never go out under the name of another.
func readUnchanged(file *os.File, state fileState, into []byte, offset int64) bool {
	state.settle()
	_, err := file.ReadAt(into, offset)
	return err == nil && state.holds(file)
}

func (p *Publisher) appendMetadata(dst []byte, fileName ndn.Name) []byte {
	c := p.options.Convention
	name := c.withSegment(c.withVersion(metadataName(fileName), uint64(time.Now().UnixMicro())), 0)
	data := ndn.Data{Name: name, Freshness: metadataFreshness}
	_, data.FinalBlock = name.Last()
	relative := fileName[len(p.prefix):]
	file, state, err := p.files.open(relative)
	if err != nil {
		data.ContentType, data.Freshness = contentNack, time.Millisecond
		return data.Append(dst, p.signer)
	}
	defer func() { _ = file.Close() }()
	o := p.describe(fileName, state)
	o.digest = p.digests.lookUp(relative, state)
	data.Content = o.metadata()
	return data.Append(dst, p.signer)
}

func (p *Publisher) chunkSize(fileName ndn.Name) int64 {
	return int64(min(p.options.ChunkSize, maxChunkSize-len(fileName)))
}

// describe derives the version from the file's state, so that it outlasts a
// restart and caches stay warm. It is the microsecond of the last change, moved
// a little by all else that shapes the segments. The part that moves with the
// file is under settleTime, so a later version is a higher one.
func (p *Publisher) describe(fileName ndn.Name, state fileState) object {
	version := uint64(state.changed/1000) + p.salt%1e6 + (state.inode+uint64(state.size))%1e4
	return object{
		name: p.options.Convention.withVersion(fileName, version), convention: p.options.Convention,
		size: state.size, last: max(state.size-1, 0) / p.chunkSize(fileName),
	}
}
