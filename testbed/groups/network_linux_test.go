package groups

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/testkit"
)

// network is hosts on one switch, each a network namespace, as is the switch.
// Users and the origin are outside, and reach the hosts through Unix sockets.
type network struct {
	t      *testing.T
	prefix string
	dir    string
	hosts  int
}

func newNetwork(t *testing.T, hosts int) *network {
	testkit.Need(t, "ip")
	testkit.Need(t, "nft")
	// The test's own folder has too long a name for a socket.
	dir := must(os.MkdirTemp("", "groups"))(t) //nolint:usetesting // see above
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	n := &network{t, "chestore-" + rand.Text()[:8] + "-", dir, hosts}
	hub := n.prefix + "switch"
	n.addNamespace(hub)
	n.ip("-n %s link add name switch up type bridge", hub)
	for i := range hosts {
		host := n.namespace(i)
		n.addNamespace(host)
		n.ip("-n %s link add name port%d master switch up type veth peer name eth0 netns %s", hub, i, host)
		n.ip("-n %s address add %s/24 dev eth0", host, hostAddress(i))
		n.ip("-n %s link set dev eth0 up", host)
		n.ip("-n %s link set dev lo up", host)
	}
	return n
}

func hostAddress(host int) string            { return fmt.Sprint("192.0.2.", host+1) }
func (n *network) namespace(host int) string { return fmt.Sprint(n.prefix, host) }

func (n *network) socket(name string) face.URI {
	return face.URI{Scheme: "unix", Address: filepath.Join(n.dir, name)}
}

func (n *network) addNamespace(name string) {
	if _, err := testkit.Output(n.t, exec.Command("ip", "netns", "add", name)); err != nil {
		testkit.Missing(n.t, fmt.Sprintf("the right to make network namespaces (%v)", err))
	}
	n.t.Cleanup(func() { _ = exec.Command("ip", "netns", "delete", name).Run() })
}

func (n *network) ip(format string, args ...any) {
	n.t.Helper()
	must(testkit.Output(n.t, exec.Command("ip", strings.Fields(fmt.Sprintf(format, args...))...)))(n.t)
}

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
	n.ip("netns exec %sswitch nft %s", n.prefix, rules)
}

func (n *network) heal() { n.ip("netns exec %sswitch nft flush ruleset", n.prefix) }

// serve starts a daemon on a host, listening on all of its addresses.
func (n *network) serve(host int, flags ...string) *member {
	users := n.socket(fmt.Sprint(host))
	cmd := testkit.Command(n.t, slices.Concat([]string{
		"serve", "--json", "--http", "127.0.0.1:0", "--memory", "1MiB",
		"--listen", "tcp://0.0.0.0", "--listen", "udp://0.0.0.0", "--listen", users.String(),
	}, flags)...)
	cmd.Path, cmd.Args = testkit.Need(n.t, "ip"), append([]string{"ip", "netns", "exec", n.namespace(host)}, cmd.Args...)
	m := &member{Daemon: testkit.StartDaemon(n.t, cmd), t: n.t, users: users}
	m.dial = func(_ context.Context, network, address string) (conn net.Conn, err error) {
		done := make(chan struct{})
		go func() {
			defer close(done)
			conn, err = dialFrom(n.namespace(host), network, address)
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
