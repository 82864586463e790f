package trace

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// maxWindow admits every level of the xz and zstd commands, and zstd's --long.
const maxWindow = 128 << 20

// decompress returns the plain content of source, and what frees the decoder.
func decompress(source io.Reader) (plain io.Reader, release func(), err error) {
	head, source, err := peek(source, 10)
	if err != nil {
		return nil, nil, err
	}
	has := func(offset int, magic string) bool {
		return len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case has(0, "\x1F\x8B\x08"):
		r, err := gzip.NewReader(source)
		return r, func() {}, explainTruncation(err)
	case has(0, "\x28\xB5\x2F\xFD"), has(1, "\x2A\x4D\x18"): // pzstd starts with a skippable frame
		r, err := zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return r, r.Close, err
	case has(0, "\xFD7zXZ"):
		r, err := xz.ReaderConfig{DictCap: maxWindow}.NewReader(source)
		return r, func() {}, explainTruncation(err)
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P\x90")): // a block, or the end of an empty stream
		return bzip2.NewReader(source), func() {}, nil
	case has(0, "PK\x03\x04"):
		return nil, nil, errors.New("this file is zip or xlsx: want plain, gzip, zstd, xz or bzip2, so unpack or export it first")
	}
	return source, func() {}, nil
}
