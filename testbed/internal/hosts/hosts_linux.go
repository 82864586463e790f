package hosts

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/testkit"
)

// Switch stands for the switch where a host's number is wanted. Its end of host
// N's link is portN, and the host's end is eth0.
const Switch = -1

// Network is the hosts. The test itself is outside, and reaches them through Unix sockets.
type Network struct {
	Hosts  int
	t      *testing.T
	prefix string
	dir    string
}

// New makes a network that lasts as long as the test.
func New(t *testing.T, hosts int) *Network {
	testkit.Need(t, "ip")
	testkit.Need(t, "nft")
	dir, err := os.MkdirTemp("", "hosts") //nolint:usetesting // the test's own folder has too long a name for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	n := &Network{hosts, t, "chestore-" + rand.Text()[:8] + "-", dir}
	n.addNamespace(Switch)
	n.Run(Switch, "ip link add name switch up type bridge")
	for i := range hosts {
		n.addNamespace(i)
		n.Run(Switch, fmt.Sprintf("ip link add name port%d master switch up type veth peer name eth0 netns %s", i, n.Namespace(i)))
		n.Run(i, "ip address add "+Address(i)+"/24 dev eth0")
		n.Run(i, "ip link set dev eth0 up")
		n.Run(i, "ip link set dev lo up")
	}
	return n
}

// Address is a host's IP address.
func Address(host int) string { return fmt.Sprint("192.0.2.", host+1) }

// Namespace is the name of a host's namespace.
func (n *Network) Namespace(host int) string { return fmt.Sprint(n.prefix, host) }

// Socket is the address of a Unix socket that the test and all hosts can use.
func (n *Network) Socket(name string) face.URI {
	return face.URI{Scheme: "unix", Address: filepath.Join(n.dir, name)}
}

func (n *Network) addNamespace(host int) {
	if _, err := testkit.Output(n.t, exec.Command("ip", "netns", "add", n.Namespace(host))); err != nil {
		testkit.Missing(n.t, fmt.Sprintf("the right to make network namespaces (%v)", err))
	}
	n.t.Cleanup(func() { _ = exec.Command("ip", "netns", "delete", n.Namespace(host)).Run() })
}

// On makes a command run on a host.
func (n *Network) On(host int, cmd *exec.Cmd) *exec.Cmd {
	cmd.Path, cmd.Args = testkit.Need(n.t, "ip"), append([]string{"ip", "netns", "exec", n.Namespace(host)}, cmd.Args...)
	return cmd
}

// Run runs a line of words on a host, which must succeed.
func (n *Network) Run(host int, line string) {
	n.t.Helper()
	words := strings.Fields(line)
	if _, err := testkit.Output(n.t, n.On(host, exec.Command(words[0], words[1:]...))); err != nil {
		n.t.Fatal(err)
	}
}
