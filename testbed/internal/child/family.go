package child

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/internal/launch"
)

// guard leads the daemons' process group. Its input ends when this program
// does, however that happens; it then removes the scratch folder and kills the
// group, which works on stopped members too. The system sends SIGHUP to an
// orphaned group that has such members.
const guard = `trap '' HUP INT TERM; echo; read _; rm -rf -- "$1"; kill -KILL 0`

// Daemon is a running daemon.
type Daemon interface {
	Addresses() daemon.Addresses
	// Reload asks for new settings, which may take a moment to apply.
	Reload(config.Config) error
	// Pause freezes the daemon, or lets it go on.
	Pause(paused bool) error
	// Resident is its resident memory in bytes, or 0 if that is not known.
	Resident() int64
	// Kill ends it, and waits until it has ended.
	Kill()
}

// Family starts daemons.
type Family struct {
	// Scratch is a folder that goes when the family does.
	Scratch string

	executable string
	guard      *exec.Cmd // nil on a system with no shell
	lifeline   io.Closer
	inProcess  atomic.Bool
}

// NewFamily prepares to run `EXECUTABLE serve`. The family must be closed.
func NewFamily(executable string) (*Family, error) {
	scratch, err := os.MkdirTemp("", "chestore-testbed")
	if err != nil {
		return nil, err
	}
	f := &Family{Scratch: scratch, executable: executable}
	if err := f.startGuard(); err != nil && !launch.DiesWithParent { // a container may have no shell
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *Family) startGuard() error {
	cmd := exec.Command("/bin/sh", "-c", guard, "chestore-guard", f.Scratch)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	ready, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	f.guard, f.lifeline = cmd, lifeline
	_, err = ready.Read(make([]byte, 1))
	return err
}

// Start returns once the daemon is ready. Its settings and log go to files
// whose paths start with stem. If it ends unasked, died is told why.
func (f *Family) Start(ctx context.Context, stem string, c config.Config, died func(error)) (Daemon, error) {
	log, err := os.OpenFile(stem+".log", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	if !f.InProcess() {
		d, err := f.startProcess(ctx, stem+".json", log, c, died)
		if !errors.Is(err, syscall.ENOEXEC) {
			_ = log.Close() // the child has its own
			return d, err
		}
		f.inProcess.Store(true)
	}
	return startInProcess(log, c)
}

// InProcess reports whether the daemons run inside this program, because the
// system cannot execute it: it runs in an emulator that the kernel does not know.
func (f *Family) InProcess() bool { return f.inProcess.Load() }

// Close kills whichever child processes are left.
func (f *Family) Close() error {
	if f.guard != nil {
		_ = f.lifeline.Close()
		_ = f.guard.Wait() // it ends by killing itself
	}
	return os.RemoveAll(f.Scratch)
}
