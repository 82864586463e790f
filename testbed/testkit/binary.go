package testkit

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/chestore/chestore/testbed/internal/launch"
)

// binary is the program that all tests of one package share.
var binary struct {
	dir  string
	once sync.Once
	err  error
}

// Main runs a package's tests, and then removes the binary if they built it:
//
//	func TestMain(m *testing.M) { testkit.Main(m) }
func Main(m *testing.M) {
	binary.dir, binary.err = os.MkdirTemp("", "chestore")
	if binary.err == nil {
		defer func() { _ = os.RemoveAll(binary.dir) }()
	}
	m.Run()
}

// build returns the path of chestore, which the first call builds. scripts/test
// builds it once for all packages, and names it in TESTKIT_CHESTORE.
func build(t testing.TB) string {
	t.Helper()
	if built := os.Getenv("TESTKIT_CHESTORE"); built != "" {
		return built
	}
	if binary.dir == "" {
		t.Fatalf("there is no folder for the binary (%v): does TestMain call testkit.Main?", binary.err)
	}
	path := filepath.Join(binary.dir, "chestore")
	binary.once.Do(func() {
		cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "github.com/chestore/chestore/cmd/chestore")
		if out, err := cmd.CombinedOutput(); err != nil {
			binary.err = fmt.Errorf("go build: %w\n%s", err, out)
		}
	})
	if binary.err != nil {
		t.Fatal(binary.err)
	}
	return path
}

// Command prepares a run of chestore that no setting in the environment affects.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(build(t), args...)
	cmd.Env = launch.Environment()
	return cmd
}

// Run runs chestore to its end and returns its standard output. It fails the
// test if the command does.
func Run(t testing.TB, args ...string) []byte {
	t.Helper()
	out, err := Output(t, Command(t, args...))
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// Output runs any program to its end. An error includes its standard error.
func Output(t testing.TB, cmd *exec.Cmd) ([]byte, error) {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	running, err := launch.Start(cmd)
	if err == nil {
		ctx, cancel := context.WithTimeout(t.Context(), 3*patience)
		defer cancel()
		defer context.AfterFunc(ctx, func() { _ = cmd.Process.Kill() })()
		err = running.Wait()
	}
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, stderr.Bytes())
	}
	return stdout.Bytes(), err
}
