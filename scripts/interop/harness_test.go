package interop

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const segmentSize = 8000

func node(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	if _, err := os.Stat("node_modules/@ndn/packet"); err != nil {
		testkit.Missing(t, "NDNts: run npm ci --prefix scripts/interop")
	}
	return exec.Command(testkit.Need(t, "node"), args...)
}

// sample is a file of random bytes whose last segment is short.
type sample struct {
	path    string
	content []byte
}

func newSample(t *testing.T, segments int) sample {
	t.Helper()
	s := sample{filepath.Join(t.TempDir(), "sample"), make([]byte, segments*segmentSize-123)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(s.content)
	if err := os.WriteFile(s.path, s.content, 0o600); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s sample) mustEqual(t *testing.T, got []byte) {
	t.Helper()
	if !bytes.Equal(got, s.content) {
		t.Fatalf("fetched %d bytes that differ from the %d published", len(got), len(s.content))
	}
}

// producer is a running NDNts producer.
type producer struct{ *testkit.Process }

func (s sample) produce(t *testing.T, at face.URI, name, discovery, revision string) producer {
	t.Helper()
	p := testkit.Start(t, node(t, "produce.js", at.String(), name, s.path, discovery, revision))
	p.Line()
	return producer{p}
}

// served is the number of segments that it has sent.
func (p producer) served(t *testing.T) int {
	t.Helper()
	if err := p.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	n, err := strconv.Atoi(p.Line())
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func (s sample) put(t *testing.T, at face.URI, name string, flags ...string) {
	t.Helper()
	testkit.Start(t, testkit.Command(t, append([]string{"put", name, s.path, "--forwarder", at.String()}, flags...)...)).Line()
}

// consume has NDNts fetch the sample, and compares what it got.
func (s sample) consume(t *testing.T, at face.URI, name, discovery string, keyFile ...string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fetched")
	if _, err := testkit.Output(t, node(t, append([]string{"consume.js", at.String(), name, path, discovery}, keyFile...)...)); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	s.mustEqual(t, got)
}
