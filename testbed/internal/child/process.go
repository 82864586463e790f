package child

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

// logTail is how many lines of its log explain a daemon's end.
const logTail = 10

// process is a daemon in a process of its own.
type process struct {
	cmd        *exec.Cmd
	configFile string
	addresses  daemon.Addresses
	killed     atomic.Bool
	done       chan struct{}
	err        error // why it ended; set before done is closed
}

func (f *Family) startProcess(ctx context.Context, configFile string, log *os.File, c config.Config, died func(error)) (Daemon, error) {
	p := &process{configFile: configFile, done: make(chan struct{})}
	if err := p.write(c); err != nil {
		return nil, err
	}
	output, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = output.Close() }()
	p.cmd = f.command(configFile)
	p.cmd.Stdout, p.cmd.Stderr = input, log
	started := make(chan error)
	go p.run(started, log.Name())
	err = <-started
	if _ = input.Close(); err != nil {
		return nil, err
	}

	defer context.AfterFunc(ctx, p.Kill)()
	line, err := bufio.NewReader(output).ReadBytes('\n')
	if err != nil || json.Unmarshal(line, &p.addresses) != nil {
		p.Kill()
		return nil, p.err
	}
	go func() {
		if <-p.done; !p.killed.Load() {
			died(p.err)
		}
	}()
	return p, nil
}

func (f *Family) command(configFile string) *exec.Cmd {
	cmd := exec.Command(f.executable, "serve", "--json", "--config", configFile)
	// A variable would beat the file, and systemd is waiting for this program only.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "CHESTORE_") || strings.HasPrefix(setting, "NOTIFY_SOCKET=")
	})
	cmd.SysProcAttr = childAttributes()
	if cmd.SysProcAttr.Setpgid = true; f.guard != nil {
		cmd.SysProcAttr.Pgid = f.guard.Process.Pid
	}
	return cmd
}

// run keeps its thread, because on Linux the child dies with the one that started it.
func (p *process) run(started chan<- error, logFile string) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := p.cmd.Start()
	if started <- err; err != nil {
		return
	}
	_ = p.cmd.Wait() // the state says it all
	log, _ := os.ReadFile(logFile)
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	p.err = fmt.Errorf("the daemon ended (%v); its log ends:\n%s", p.cmd.ProcessState, strings.Join(lines[max(len(lines)-logTail, 0):], "\n"))
	close(p.done)
}

func (p *process) write(c config.Config) error {
	text, err := json.MarshalIndent(c, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(p.configFile, append(text, '\n'), 0o666)
}

func (p *process) Addresses() daemon.Addresses { return p.addresses }

func (p *process) Reload(c config.Config) error {
	if err := p.write(c); err != nil {
		return err
	}
	return p.cmd.Process.Signal(syscall.SIGHUP)
}

func (p *process) Pause(paused bool) error {
	if paused {
		return p.cmd.Process.Signal(syscall.SIGSTOP)
	}
	return p.cmd.Process.Signal(syscall.SIGCONT)
}

func (p *process) Resident() int64 {
	var size, pages int64
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.cmd.Process.Pid))
	_, _ = fmt.Sscan(string(statm), &size, &pages) // only Linux has the file
	return pages * int64(os.Getpagesize())
}

func (p *process) Kill() {
	p.killed.Store(true)
	_ = p.cmd.Process.Kill() // it may have ended already
	<-p.done
}
