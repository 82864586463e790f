package interop

import (
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestNDNtsManagesFacesRoutesAndTheStore(t *testing.T) {
	daemon, neighbour := testkit.Serve(t), testkit.Serve(t, "--listen", "udp://127.0.0.1:0")
	if _, err := testkit.Output(t, node(t, "manage.js", daemon.URI("tcp").String(), neighbour.URI("udp").String())); err != nil {
		t.Fatal(err)
	}
}
