// Package launch starts the child processes of the testbed, the benchmark and
// the tests. On Linux a child dies with this program, however that ends.
//
// A [Process] is safe for concurrent use.
package launch

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
)

// Process is a running program.
type Process struct {
	*os.Process
	done chan struct{}
	err  error // how it ended; set before done is closed
}

// Start starts a command, and takes over the wait for it.
func Start(cmd *exec.Cmd) (*Process, error) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = new(syscall.SysProcAttr)
	}
	dieWithParent(cmd.SysProcAttr)
	p, started := &Process{done: make(chan struct{})}, make(chan error)
	go func() {
		// The parent that a child dies with is the thread that started it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			p.err = cmd.Wait()
			close(p.done)
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	p.Process = cmd.Process
	return p, nil
}

// StartReady starts a command that prints one JSON value once it is ready, as
// `chestore serve --json` does, and waits for that.
func StartReady[T any](ctx context.Context, cmd *exec.Cmd, ready *T) (*Process, error) {
	output, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = output.Close() }()
	cmd.Stdout = input
	p, err := Start(cmd)
	_ = input.Close() // the child has its own
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = p.Kill() })()
	if err := json.NewDecoder(output).Decode(ready); err != nil {
		_ = p.Stop(syscall.SIGKILL) // the state says it all
		return nil, fmt.Errorf("it ended before it was ready (%v)", cmd.ProcessState)
	}
	return p, nil
}

// Done is closed once the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the process to end, and returns how it did.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Stop sends a signal, and waits.
func (p *Process) Stop(signal os.Signal) error {
	_ = p.Signal(signal) // it may have ended already
	return p.Wait()
}

// Environment is this program's, without what would steer a chestore: a
// variable beats a file, and systemd is waiting for this program only.
func Environment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "CHESTORE_") || strings.HasPrefix(setting, "NDN_") || strings.HasPrefix(setting, "NOTIFY_SOCKET=")
	})
}
