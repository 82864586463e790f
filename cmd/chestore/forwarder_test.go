//go:build !small

package main

import (
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

func TestAClientWaitsForAForwarderThatIsStarting(t *testing.T) {
	at := face.URI{Scheme: "unix", Address: filepath.Join(t.TempDir(), "s")}
	forwarder, c := client.New(nil, nil), client.New(nil, nil)
	defer forwarder.Close()
	defer c.Close()
	tries := 0
	_, err := onceListening(t.Context(), func() (*face.Face, error) {
		tries++
		if tries == 2 {
			if _, err := forwarder.Listen(at); err != nil {
				return nil, err
			}
		}
		return c.Connect(t.Context(), at)
	})
	if err != nil || tries != 2 {
		t.Errorf("after %d tries: %v; want the second to connect", tries, err)
	}
}

func TestEachClientGivesUpOnAForwarderThatNeverListens(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "s")
	left, err := net.ListenUnix("unix", &net.UnixAddr{Name: socket})
	if err != nil {
		t.Fatal(err)
	}
	left.SetUnlinkOnClose(false) // as a forwarder that was killed leaves it
	if err := left.Close(); err != nil {
		t.Fatal(err)
	}
	var clients sync.WaitGroup
	for _, line := range []string{"put /a main.go", "get /a", "load", "load --origin"} {
		clients.Go(func() {
			_, err := execute(t, "", append(strings.Fields(line), "--forwarder", "unix://"+socket)...)
			if !strings.Contains(fmt.Sprint(err), "connection refused; is a forwarder running there?") {
				t.Errorf("%s: error %v", line, err)
			}
		})
	}
	clients.Wait()
}
