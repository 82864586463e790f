package links

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/testbed/internal/hosts"
	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// site has a daemon with default settings on host 0, and a file published there.
type site struct {
	*hosts.Network
	t       *testing.T
	content []byte
}

func newSite(t *testing.T, size int) *site {
	s := &site{hosts.New(t, 2), t, make([]byte, size)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(s.content)
	path, socket := filepath.Join(t.TempDir(), "file"), s.Socket("daemon").String()
	if err := os.WriteFile(path, s.content, 0o600); err != nil {
		t.Fatal(err)
	}
	// A link then carries frames as a wire would, and not bundles of them.
	s.Run(0, "ip link set dev eth0 gso_max_segs 1")
	serve := testkit.Command(t, "serve", "--json", "--http", "off", "--listen", socket, "--listen", "udp://0.0.0.0", "--listen", "tcp://0.0.0.0")
	testkit.StartDaemon(t, s.On(0, serve))
	testkit.Start(t, testkit.Command(t, "put", "/file", path, "--forwarder", socket)).Line()
	return s
}

// get fetches the file, and compares it.
func (s *site) get(host int, scheme string) (fetched chunking.Fetched) {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), "fetched")
	get := testkit.Command(s.t, "get", "/file", "--json", "-o", path, "--forwarder", scheme+"://"+hosts.Address(0))
	summary, err := testkit.Output(s.t, s.On(host, get))
	if err != nil {
		s.t.Fatal(err)
	}
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, s.content) || json.Unmarshal(summary, &fetched) != nil {
		s.t.Fatalf("%d bytes were fetched (%v): %s", len(got), err, summary)
	}
	return fetched
}

func TestAFileCrossesALossyUDPLinkIntact(t *testing.T) {
	t.Parallel()
	size := 6_000_000
	if testkit.Long() {
		size *= 10
	}
	s := newSite(t, size)
	s.Run(hosts.Switch, "nft add table bridge t ; add chain bridge t c { type filter hook forward priority 0 ; } ;"+
		" add rule bridge t c ip frag-off & 0x3fff != 0 drop ; add rule bridge t c ether type ip numgen random mod 100 < 2 drop")
	if fetched := s.get(1, "udp"); fetched.Retries == 0 {
		t.Error("nothing was lost")
	}
}

func TestAFetchOverASlowLinkIsMarked(t *testing.T) {
	for _, scheme := range []string{"udp", "tcp"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, 3_000_000)
			s.Run(0, "tc qdisc add dev eth0 root tbf rate 10mbit burst 16kb latency 20s")
			if fetched := s.get(1, scheme); fetched.CongestionMarks == 0 {
				t.Errorf("no segment was marked: %+v", fetched)
			}
		})
	}
}

func TestASlowUDPClientStallsNoOther(t *testing.T) {
	t.Parallel()
	s := newSite(t, 1_000_000)
	s.get(1, "udp")
	s.Run(0, "tc qdisc add dev eth0 root tbf rate 100kbit burst 16kb limit 100mb")
	// It asks for more than any buffer holds, and takes no notice of marks.
	greedy := testkit.Command(t, "load", "--origin-at", s.Socket("daemon").String(), "--forwarder", "udp://"+hosts.Address(0),
		"--size", "8000", "--window", "2000", "--duration", "1m")
	testkit.Start(t, s.On(1, greedy))
	before := 0
	testkit.Eventually(t, "the link's queue to stop growing", func() bool {
		time.Sleep(300 * time.Millisecond)
		shown, _ := testkit.Output(t, s.On(0, exec.Command("tc", "-s", "-j", "qdisc", "show", "dev", "eth0")))
		var queues []struct{ Backlog int }
		if err := json.Unmarshal(shown, &queues); err != nil {
			t.Fatal(err)
		}
		full := before > 100_000 && queues[0].Backlog <= before
		before = queues[0].Backlog
		return full
	})
	s.get(0, "udp")
}
