package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/internal/launch"
)

// Process is a program that runs beside a test.
type Process struct {
	*os.Process
	t              testing.TB
	stdout, stderr transcript
	read           int // how much of stdout Line has returned
	running        *launch.Process
}

// Start starts any program. It is killed when the test ends, and its standard
// error is shown if the test has failed.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &p.stdout, &p.stderr, time.Second
	running, err := launch.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	p.Process, p.running = running.Process, running
	t.Cleanup(func() {
		_ = p.Stop(syscall.SIGKILL)
		if t.Failed() {
			t.Logf("%v wrote:\n%s", cmd.Args, p.Log())
		}
	})
	return p
}

// Line waits for the next line of standard output. It is for one goroutine.
func (p *Process) Line() (line string) {
	p.t.Helper()
	Eventually(p.t, "a line of output", func() (found bool) {
		p.t.Helper()
		select {
		case <-p.running.Done():
			if !strings.Contains(p.stdout.String()[p.read:], "\n") {
				p.t.Fatalf("the program ended (%v) where a line of output was due", p.running.Wait())
			}
		default:
		}
		line, _, found = strings.Cut(p.stdout.String()[p.read:], "\n")
		return found
	})
	p.read += len(line) + 1
	return line
}

// Log is what the program has written to standard error so far.
func (p *Process) Log() string { return p.stderr.String() }

// Stop sends a signal, waits for the program to end, and returns how it did.
func (p *Process) Stop(signal os.Signal) error {
	p.t.Helper()
	_ = p.Signal(signal) // it may have ended already
	select {
	case <-p.running.Done():
	case <-time.After(patience):
		p.t.Fatalf("the program still runs %v after the signal %q", patience, signal)
	}
	return p.running.Wait()
}

// transcript is output that can be read while it is being written.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(b)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}
