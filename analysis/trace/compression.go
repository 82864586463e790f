package trace

import (
	"bytes"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxZstdWindow admits every level of the zstd command, and its --long.
const maxZstdWindow = 128 << 20

// decompress returns the plain content of source, and what frees the decoder.
func decompress(source io.Reader) (plain io.Reader, release func(), err error) {
	head, source, err := peek(source, 10)
	if err != nil {
		return nil, nil, err
	}
	has := func(offset int, magic string) bool {
		return len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	var unsupported string
	switch {
	case has(0, "\x1F\x8B\x08"):
		r, err := gzip.NewReader(source)
		return r, func() {}, explainTruncation(err)
	case has(0, "\x28\xB5\x2F\xFD"), has(1, "\x2A\x4D\x18"): // pzstd starts with a skippable frame
		r, err := zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		return r, r.Close, err
	case has(0, "\xFD7zXZ"):
		unsupported = "xz"
	case has(0, "BZh") && has(4, "1AY&SY"):
		unsupported = "bzip2"
	case has(0, "PK\x03\x04"):
		unsupported = "zip or xlsx"
	default:
		return source, func() {}, nil
	}
	return nil, nil, fmt.Errorf("this file is %s: want plain, gzip or zstd, so unpack or export it first", unsupported)
}
