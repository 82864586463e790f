package groups

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/testbed/internal/hosts"
	"github.com/chestore/chestore/testbed/testkit"
)

// network is members on hosts of their own. Users and the origin are outside.
type network struct {
	*hosts.Network
	t *testing.T
}

func newNetwork(t *testing.T, size int) *network { return &network{hosts.New(t, size), t} }

// connect makes the switch pass frames only between hosts that are on one side
// together, and drop the rest without a word. A host may be on several sides.
func (n *network) connect(sides ...[]int) {
	n.t.Helper()
	rules := "flush ruleset ; add table bridge t ; add chain bridge t c { type filter hook forward priority 0 ; policy drop ; }"
	for _, side := range sides {
		for _, from := range side {
			for _, to := range side {
				rules += fmt.Sprintf(" ; add rule bridge t c iifname port%d oifname port%d accept", from, to)
			}
		}
	}
	n.Run(hosts.Switch, "nft "+rules)
}

func (n *network) heal() { n.Run(hosts.Switch, "nft flush ruleset") }

// serve starts a daemon on a host, listening on all of its addresses.
func (n *network) serve(host int, flags ...string) *member {
	users := n.Socket(fmt.Sprint(host))
	cmd := testkit.Command(n.t, slices.Concat([]string{
		"serve", "--json", "--http", "127.0.0.1:0", "--memory", "1MiB",
		"--listen", "tcp://0.0.0.0", "--listen", "udp://0.0.0.0", "--listen", users.String(),
	}, flags)...)
	m := &member{Daemon: testkit.StartDaemon(n.t, n.On(host, cmd)), t: n.t, users: users}
	m.dial = func(_ context.Context, network, address string) (conn net.Conn, err error) {
		done := make(chan struct{})
		go func() {
			defer close(done)
			conn, err = dialFrom(n.Namespace(host), network, address)
		}()
		<-done
		return conn, err
	}
	return m
}

// dialFrom leaves its thread in the namespace, and locked, so that it ends
// with the goroutine.
func dialFrom(namespace, network, address string) (net.Conn, error) {
	handle, err := os.Open(filepath.Join("/var/run/netns", namespace))
	if err != nil {
		return nil, err
	}
	defer func() { _ = handle.Close() }()
	runtime.LockOSThread()
	if err := unix.Setns(int(handle.Fd()), unix.CLONE_NEWNET); err != nil {
		return nil, err
	}
	return net.Dial(network, address)
}
