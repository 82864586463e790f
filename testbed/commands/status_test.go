package commands

import (
	"encoding/json"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestServeTakesAFileAndStatusWatchesIt(t *testing.T) {
	t.Parallel()
	settings := writeFile(t, "x.yaml", []byte("listen: [tcp://127.0.0.1:0]\nhttp: 127.0.0.1:0\n"))
	d := testkit.StartDaemon(t, testkit.Command(t, "serve", settings, "--json"))
	_, port, _ := strings.Cut(d.HTTP, ":")
	watch := testkit.Start(t, testkit.Command(t, "status", port, "--watch", "--interval", "10ms", "--json"))
	for range 3 {
		if line := watch.Line(); !json.Valid([]byte(line)) {
			t.Fatalf("--watch printed %q", line)
		}
	}
	if err := d.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "word of the daemon's end", func() bool { return strings.Contains(watch.Log(), "refused") })
	if err := watch.Stop(syscall.SIGINT); err != nil {
		t.Errorf("--watch ended with %v", err)
	}
}
