package commands

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/testbed/internal/relay"
	"github.com/chestore/chestore/testbed/testkit"
)

func TestGetResumesAfterAnySignal(t *testing.T) {
	t.Parallel()
	content := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // documented never to fail
	forwarder := testkit.Serve(t).URI("tcp")
	testkit.Start(t, testkit.Command(t, "put", "/film", writeFile(t, "film", content), "--forwarder", forwarder.String())).Line()
	slow, err := relay.Start(forwarder, relay.Options{Delay: 50 * time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(slow.Close)

	for name, c := range map[string]struct {
		signal  syscall.Signal
		damaged bool
	}{"SIGINT": {syscall.SIGINT, false}, "SIGHUP": {syscall.SIGHUP, false}, "SIGKILL": {syscall.SIGKILL, false}, "a damaged partial file": {syscall.SIGTERM, true}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			output := writeFile(t, "copy", []byte("old"))
			partial := filepath.Join(filepath.Dir(output), ".copy.partial")
			get := testkit.Start(t, testkit.Command(t, "get", "/film", "-o", output, "--in-flight", "1", "--forwarder", slow.Address().String()))
			testkit.Eventually(t, "a checkpoint", func() bool {
				text, _ := os.ReadFile(partial + ".json")
				return len(text) > 0
			})
			if _, err := testkit.Output(t, testkit.Command(t, "get", "/film", "-o", output, "--forwarder", forwarder.String())); err == nil {
				t.Error("a second get wrote the same file")
			}
			if err := get.Stop(c.signal); err == nil {
				t.Fatal("the interrupted get succeeded")
			}
			if kept, _ := os.ReadFile(output); string(kept) != "old" {
				t.Fatalf("the file has %d bytes after the signal, and should be untouched", len(kept))
			}
			if c.damaged {
				if err := os.WriteFile(partial, make([]byte, 2*len(content)), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			fetched := result[chunking.Fetched](t, "get", "/film", "-o", output, "--forwarder", forwarder.String())
			got, _ := os.ReadFile(output)
			left, _ := os.ReadDir(filepath.Dir(output))
			if !bytes.Equal(got, content) || !fetched.DigestChecked || (fetched.Resumed == 0) != c.damaged || len(left) != 1 {
				t.Errorf("got %d bytes and %d files: %+v", len(got), len(left), fetched)
			}
		})
	}
}
