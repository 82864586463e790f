package device

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"github.com/chestore/chestore/store/flash/internal/format"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filled opens a folder whose file "f" has 64 random blocks.
func filled(t *testing.T, path string) (_ Device, content []byte) {
	d, err := Open(path)
	must(t, err)
	content = Buffer(64 * format.Block)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // it cannot fail
	must(t, d.WriteAt("f", content, 0))
	return d, content
}

// readAtRandom has 16 goroutines read within the file, across its end and beyond.
func readAtRandom(t *testing.T, d Device, content []byte) {
	var readers sync.WaitGroup
	for seed := range uint64(16) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 50 {
				b, offset := Buffer((1+random.IntN(16))*format.Block), random.IntN(72)*format.Block
				want := content[min(offset, len(content)):min(offset+len(b), len(content))]
				if n, err := d.ReadAt("f", b, offset); err != nil || !bytes.Equal(b[:n], want) {
					t.Errorf("at %d: got %d bytes, want %d and the file's: %v", offset, n, len(want), err)
				}
			}
		})
	}
	readers.Wait()
}

func TestAFailedReadSaysWhyAndHarmsNoOther(t *testing.T) {
	path := t.TempDir()
	d, content := filled(t, path)
	must(t, os.Mkdir(filepath.Join(path, "folder"), 0o700))
	for name, want := range map[string]error{"missing": fs.ErrNotExist, "folder": syscall.EISDIR} {
		if n, err := d.ReadAt(name, Buffer(format.Block), 0); n != 0 || !errors.Is(err, want) {
			t.Errorf("%s: got %d bytes and %v, want %v", name, n, err, want)
		}
	}
	readAtRandom(t, d, content)
	must(t, d.Close())
}
