package child

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
)

// start runs a program with the given text in chestore's place.
func start(t *testing.T, program string) (f *Family, d Daemon, died chan error, err error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program")
	if err := os.WriteFile(path, []byte(program), 0o755); err != nil {
		t.Fatal(err)
	}
	f, err = NewFamily(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	c := config.Default(1)
	c.HTTP, c.Listen = "127.0.0.1:0", []config.Listener{{Link: config.Link{URI: face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}}}}
	died = make(chan error, 1)
	d, err = f.Start(t.Context(), path, c, func(err error) { died <- err })
	return f, d, died, err
}

// This program lives on, so the guard acts alone, as it must on macOS.
func TestGuardKillsAStoppedChildAndRemovesTheScratchFolder(t *testing.T) {
	f, d, died, err := start(t, "#!/bin/sh\necho '{}'; exec sleep 600")
	if err == nil {
		err = errors.Join(d.Pause(true), f.lifeline.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	select {
	case err = <-died:
	case <-time.After(time.Minute):
	}
	if _, statErr := os.Stat(f.Scratch); err == nil || !strings.Contains(err.Error(), "killed") || statErr == nil {
		t.Errorf("the child ended with %v, and the folder gives %v", err, statErr)
	}
}

func TestChildInheritsNoSettingsAndItsLogExplainsItsEnd(t *testing.T) {
	t.Setenv("CHESTORE_MEMORY", "1GB")
	t.Setenv("OTHER", "kept")
	_, _, _, err := start(t, "#!/bin/sh\necho \"<$CHESTORE_MEMORY|$OTHER>\" >&2; exit 3")
	if err == nil || !strings.Contains(err.Error(), "<|kept>") || !strings.Contains(err.Error(), "exit status 3") {
		t.Errorf("got %v", err)
	}
}

func TestDaemonsRunInProcessIfTheBinaryCannotBeExecuted(t *testing.T) {
	f, d, _, err := start(t, "\x7fELF for some other machine")
	if err != nil {
		t.Fatal(err)
	}
	defer d.Kill()
	response, err := http.Get("http://" + d.Addresses().HTTP + "/readyz")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || !f.InProcess() {
		t.Errorf("status %s, in process %v", response.Status, f.InProcess())
	}
}
