package child

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/internal/launch"
)

// logTail is how many lines of its log explain a daemon's end.
const logTail = 10

// process is a daemon in a process of its own.
type process struct {
	running    *launch.Process
	configFile string
	addresses  daemon.Addresses
	killed     atomic.Bool
}

func (f *Family) startProcess(ctx context.Context, configFile string, log *os.File, c config.Config, died func(error)) (Daemon, error) {
	p := &process{configFile: configFile}
	if err := p.write(c); err != nil {
		return nil, err
	}
	cmd := exec.Command(f.executable, "serve", "--json", "--config", configFile)
	cmd.Env, cmd.Stderr, cmd.SysProcAttr = launch.Environment(), log, &syscall.SysProcAttr{Setpgid: true}
	if f.guard != nil {
		cmd.SysProcAttr.Pgid = f.guard.Process.Pid
	}
	ended := func() error {
		return fmt.Errorf("the daemon ended (%v); its log ends:\n%s", cmd.ProcessState, tail(log.Name()))
	}
	running, err := launch.StartReady(ctx, cmd, &p.addresses)
	if cmd.Process == nil {
		return nil, err
	} else if err != nil {
		return nil, ended()
	}
	p.running = running
	go func() {
		<-running.Done()
		if !p.killed.Load() {
			died(ended())
		}
	}()
	return p, nil
}

func tail(logFile string) string {
	log, _ := os.ReadFile(logFile)
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	return strings.Join(lines[max(len(lines)-logTail, 0):], "\n")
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
	return p.running.Signal(syscall.SIGHUP)
}

func (p *process) Pause(paused bool) error {
	if paused {
		return p.running.Signal(syscall.SIGSTOP)
	}
	return p.running.Signal(syscall.SIGCONT)
}

func (p *process) Resident() int64 {
	var size, pages int64
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.running.Pid))
	_, _ = fmt.Sscan(string(statm), &size, &pages) // only Linux has the file
	return pages * int64(os.Getpagesize())
}

func (p *process) Kill() {
	p.killed.Store(true)
	_ = p.running.Stop(syscall.SIGKILL)
}
