package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/launch"
)

// target is a process to measure.
type target struct {
	name string
	pid  int
	daemon.Addresses
	// stop ends it, if the benchmark started it.
	stop func()
}

// uri is its first address with one of the transports, if it has any.
func (t *target) uri(transports ...string) (face.URI, bool) {
	at := slices.IndexFunc(t.Listen, func(u face.URI) bool { return slices.Contains(transports, u.Transport()) })
	if at < 0 {
		return face.URI{}, false
	}
	return t.Listen[at], true
}

func parseOther(spec string) (*target, error) {
	fields := strings.Split(spec, ",")
	if len(fields) < 3 {
		return nil, fmt.Errorf("--other %q: write it as nfd,1234,tcp://127.0.0.1:6363,udp://127.0.0.1:6363", spec)
	}
	pid, err := strconv.Atoi(fields[1])
	t := &target{name: fields[0], pid: pid, stop: func() {}}
	for _, text := range fields[2:] {
		uri, uriErr := face.ParseURI(text)
		t.Listen, err = append(t.Listen, uri), errors.Join(err, uriErr)
	}
	if err != nil {
		return nil, fmt.Errorf("--other %q: %w", spec, err)
	}
	return t, nil
}

// listenURIs are the addresses for a process that the benchmark starts. The
// socket is in its working directory.
func listenURIs() []face.URI {
	return []face.URI{
		{Scheme: "tcp", Address: "127.0.0.1:0"},
		{Scheme: "udp", Address: "127.0.0.1:0"},
		{Scheme: "unix", Address: "socket"},
	}
}

// start runs a program in a folder of its own, and reads the addresses that it prints.
func start(ctx context.Context, name, program string, args ...string) (*target, error) {
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	t := &target{name: name}
	running, err := launch.StartReady(ctx, cmd, &t.Addresses)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", name, err), os.RemoveAll(dir))
	}
	t.pid, t.stop = running.Pid, func() { _, _ = running.Stop(syscall.SIGTERM), os.RemoveAll(dir) }
	for i, uri := range t.Listen {
		if uri.Scheme == "unix" {
			t.Listen[i].Address = filepath.Join(dir, uri.Address)
		}
	}
	return t, nil
}

// cpu is the processor time that the process has used, in user and kernel mode.
// It reads the clock that clock_getcpuclockid(3) names, since /proc counts only
// hundredths of a second.
func (t *target) cpu() (time.Duration, error) {
	var used unix.Timespec
	if err := unix.ClockGettime(int32(^t.pid<<3|2), &used); err != nil {
		return 0, fmt.Errorf("read the CPU time of process %d: %w", t.pid, err)
	}
	return time.Duration(used.Nano()), nil
}
