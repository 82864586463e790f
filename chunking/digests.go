package chunking

import (
	"context"
	"crypto/sha256"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/chestore/chestore/ndn"
)

const (
	// quickDigest is the largest file that is hashed while its reader waits,
	// which takes about 10 ms.
	quickDigest = 16 << 20
	keptDigests = 4096
)

// digests knows the SHA-256 of whole files.
type digests struct {
	files files
	known *lru.Cache[fileState, []byte]

	ctx     context.Context
	cancel  context.CancelFunc
	busy    atomic.Bool // a large file is being hashed
	running sync.WaitGroup
}

func newDigests(f files) *digests {
	d := &digests{files: f}
	d.known, _ = lru.New[fileState, []byte](keptDigests) // fails only for a size below 1
	d.ctx, d.cancel = context.WithCancel(context.Background())
	return d
}

func (d *digests) close() {
	d.cancel()
	d.running.Wait()
}

// lookUp returns a file's digest. For a large one that is not known, it starts
// on it in the background and returns nil.
func (d *digests) lookUp(relative ndn.Name, state fileState) []byte {
	switch {
	case d.known.Contains(state):
	case state.size <= quickDigest:
		_ = d.learn(d.ctx, relative) // metadata is valid without a digest
	case d.busy.CompareAndSwap(false, true):
		relative := slices.Clone(relative) // it points into the Interest
		d.running.Go(func() {
			defer d.busy.Store(false)
			_ = d.learn(d.ctx, relative)
		})
	}
	digest, _ := d.known.Get(state)
	return digest
}

// learn hashes a file, and keeps the digest unless the file changed meanwhile.
func (d *digests) learn(ctx context.Context, relative ndn.Name) error {
	file, state, err := d.files.open(relative)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	state.settle()
	hash := sha256.New()
	if _, err := io.Copy(hash, io.LimitReader(file, state.size)); err != nil {
		return err
	}
	if state.holds(file) {
		d.known.Add(state, hash.Sum(nil))
	}
	return nil
}
