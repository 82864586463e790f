package links

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/hosts"
	"github.com/chestore/chestore/testbed/testkit"
)

// segment is hosts on one link, each of which may have a daemon.
type segment struct {
	*hosts.Network
	t       *testing.T
	content []byte
}

func newSegment(t *testing.T, size int) *segment {
	s := &segment{hosts.New(t, size), t, make([]byte, 500_000)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(s.content)
	return s
}

func (s *segment) socket(host int) string { return s.Socket(fmt.Sprint(host)).String() }

func (s *segment) serve(host int, flags ...string) {
	args := append([]string{"serve", "--json", "--listen", s.socket(host)}, flags...)
	testkit.StartDaemon(s.t, s.On(host, testkit.Command(s.t, args...)))
}

func (s *segment) put(host int, name string) {
	path := filepath.Join(s.t.TempDir(), "file")
	if err := os.WriteFile(path, s.content, 0o600); err != nil {
		s.t.Fatal(err)
	}
	testkit.Start(s.t, testkit.Command(s.t, "put", name, path, "--forwarder", s.socket(host))).Line()
}

func (s *segment) get(host int, name string) {
	s.t.Helper()
	if got := testkit.Run(s.t, "get", name, "--forwarder", s.socket(host)); !bytes.Equal(got, s.content) {
		s.t.Fatalf("host %d fetched %d bytes that differ from %s", host, len(got), name)
	}
}

func (s *segment) status(host int) (status daemon.Status) {
	s.t.Helper()
	out, err := testkit.Output(s.t, s.On(host, testkit.Command(s.t, "status", "--json")))
	if err := errors.Join(err, json.Unmarshal(out, &status)); err != nil {
		s.t.Fatal(err)
	}
	return status
}

func TestAFileCrossesEthernetWhileInterfacesComeAndGo(t *testing.T) {
	t.Parallel()
	s := newSegment(t, 2)
	s.serve(0, "--listen", "dev://wire")
	s.serve(1, "--listen", "dev://wire", "--upstream", "ether://[02:00:00:00:00:01]")
	for _, mtu := range []int{1500, 600} {
		s.Run(0, fmt.Sprintf("ip link add name wire address 02:00:00:00:00:01 mtu %d up type veth peer name wire mtu %[1]d netns %s", mtu, s.Namespace(1)))
		s.Run(1, "ip link set dev wire up")
		name := fmt.Sprint("/file/", mtu)
		s.put(0, name)
		s.get(1, name)
		s.Run(0, "ip link delete dev wire")
	}
}

func TestAFileCrossesABridgeOfThreeByMulticast(t *testing.T) {
	for _, c := range []struct{ name, listen, group string }{
		{"IPv4", "udp://224.0.23.170%eth0", "udp://224.0.23.170"},
		{"IPv6", "udp://[ff02::1234%eth0]", "udp://[ff02::1234]"},
		{"Ethernet", "dev://eth0", "ether://[01:00:5e:00:17:aa]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s := newSegment(t, 3)
			for host := range s.Hosts {
				s.Run(host, fmt.Sprintf("ip address add fe80::%d/64 dev eth0 nodad", host+1))
			}
			s.serve(0, "--listen", c.listen)
			s.serve(1, "--upstream", strings.Replace(c.listen, "dev://eth0", "ether://[01:00:5e:00:17:aa%eth0]", 1))
			s.serve(2, "--listen", c.listen, "--upstream", c.group)
			s.put(0, "/file")
			s.get(1, "/file")

			// Host 2 has heard every Interest, and has no way on for any.
			if bystander := s.status(2).Forwarding; bystander.In.Interests == 0 || bystander.Out != (face.Traffic{}) {
				t.Errorf("a bystander received %+v and sent %+v", bystander.In, bystander.Out)
			}
			faces := s.status(1).Faces
			group := faces[slices.IndexFunc(faces, func(f daemon.FaceStatus) bool { return f.Remote.Multicast() })]
			if group.Out.Interests == 0 || group.In.Interests != 0 {
				t.Errorf("the only asker sent %+v to the group, and received %+v", group.Out, group.In)
			}
			s.get(2, "/file")
		})
	}
}

func TestEthernetWithoutTheCapabilitySaysSo(t *testing.T) {
	t.Parallel()
	s := newSegment(t, 1)
	serve := testkit.Command(t, "serve", "--listen", "dev://eth0")
	serve.Args = append([]string{testkit.Need(t, "setpriv"), "--bounding-set", "-net_raw"}, serve.Args...)
	if _, err := testkit.Output(t, s.On(0, serve)); err == nil || !strings.Contains(err.Error(), "CAP_NET_RAW") {
		t.Errorf("the error is %v", err)
	}
}
