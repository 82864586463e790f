package load

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"

	"github.com/chestore/chestore/ndn"
)

const (
	// stampSize is the start of a chunk's content, and so its least length:
	//
	//	nonce (4 bytes) | check of the nonce and the name (4) | noise
	stampSize = 8
	// windows is the number of different runs of noise.
	windows = 4096
)

// noise is the fixed bytes from which all content is cut, at a place that the
// name's hash picks. It fits the processor's first cache, so checking a chunk
// is one quick comparison.
type noise [windows + ndn.MaxPacketSize]byte

func newNoise() *noise {
	n := new(noise)
	_, _ = rand.NewChaCha8([32]byte{}).Read(n[:]) // documented never to fail
	return n
}

// body is what follows the stamp in a chunk whose name has the given hash.
func (n *noise) body(hash uint64, size int) []byte {
	return n[hash%windows:][:max(size-stampSize, 0)]
}

func stamp(hash uint64, nonce uint32) uint64 {
	return uint64(nonce)<<32 | (hash>>32+uint64(nonce*0x9e3779b1))&0xffffffff
}

// appendContent appends the content for an Interest with the given nonce.
func (n *noise) appendContent(dst []byte, hash uint64, size int, nonce uint32) []byte {
	return append(binary.BigEndian.AppendUint64(dst, stamp(hash, nonce)), n.body(hash, size)...)
}

// check reports whether every byte of content is right, and for which nonce the
// origin made it.
func (n *noise) check(content []byte, hash uint64, size int) (nonce uint32, ok bool) {
	if len(content) < stampSize {
		return 0, false
	}
	nonce = binary.BigEndian.Uint32(content)
	return nonce, binary.BigEndian.Uint64(content) == stamp(hash, nonce) && bytes.Equal(content[stampSize:], n.body(hash, size))
}
