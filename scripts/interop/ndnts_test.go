package interop

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestASecondFetchThroughTwoDaemonsNeverReachesTheProducer(t *testing.T) {
	const segments = 600
	file := newSample(t, segments)
	socket := "unix://" + filepath.Join(t.TempDir(), "s")
	level2 := testkit.Serve(t, "--level", "2", "--listen", "tcp://127.0.0.1:0", "--listen", socket)
	level1 := testkit.Serve(t, "--level", "1", "--upstream", level2.URI("tcp").String())
	producer := file.produce(t, level2.URI("unix"), "/ndnts/file", "rdr", "3")

	file.consume(t, level1.URI("tcp"), "/ndnts/file", "rdr")
	first := producer.served(t)
	if first < segments {
		t.Fatalf("the producer served %d of %d segments", first, segments)
	}
	file.consume(t, level1.URI("tcp"), "/ndnts/file", "rdr")
	if more := producer.served(t) - first; more != 0 {
		t.Errorf("the second fetch took %d segments from the producer", more)
	}
	// RDR still asks the producer for the latest version. A bare name needs no producer at all.
	_ = producer.Stop(syscall.SIGKILL)
	for _, d := range []*testkit.Daemon{level1, level2} {
		file.consume(t, d.URI("tcp"), "/ndnts/file", "bare")
		testkit.Eventually(t, "the hits to be counted", func() bool {
			return d.Metric("chestore_requests_total", `result="hit"`) >= segments
		})
	}
}

func TestGetReadsFromAnNDNtsProducer(t *testing.T) {
	file := newSample(t, 300)
	daemon := testkit.Serve(t).URI("tcp")
	for _, c := range []struct{ discovery, revision string }{{"rdr", "3"}, {"bare", "2"}} {
		name := "/ndnts/" + c.discovery
		file.produce(t, daemon, name, c.discovery, c.revision)
		file.mustEqual(t, testkit.Run(t, "get", name, "--forwarder", daemon.String()))
	}
}

func TestNDNtsReadsFromPut(t *testing.T) {
	file := newSample(t, 300)
	daemon := testkit.Serve(t).URI("tcp")
	file.put(t, daemon, "/put/digest")
	file.consume(t, daemon, "/put/digest", "bare")

	private, public := writeKeys(t)
	file.put(t, daemon, "/put/signed", "--key", private)
	file.consume(t, daemon, "/put/signed", "rdr", public)
}

func TestNDNtsFetchesOverWebSocket(t *testing.T) {
	file := newSample(t, 300)
	daemon := testkit.Serve(t, "--listen", "tcp://127.0.0.1:0", "--listen", "ws://127.0.0.1:0")
	file.put(t, daemon.URI("tcp"), "/put/file")
	file.consume(t, daemon.URI("ws"), "/put/file", "rdr")
}

func TestNDNtsFetchesOverUDPWithFragmentsBothWays(t *testing.T) {
	file := newSample(t, 100)
	config := filepath.Join(t.TempDir(), "chestore.yaml")
	if err := os.WriteFile(config, []byte(`listen: ["tcp://127.0.0.1:0", {uri: "udp://127.0.0.1:0", mtu: 1200}]`), 0o600); err != nil {
		t.Fatal(err)
	}
	daemon := testkit.Serve(t, "--config", config)
	name := "/put/" + strings.Repeat("long", 400) // longer than a datagram of NDNts's
	file.put(t, daemon.URI("tcp"), name)
	file.consume(t, daemon.URI("udp"), name, "rdr")
}

func writeKeys(t *testing.T) (private, public string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	privateDER, err1 := x509.MarshalPKCS8PrivateKey(key)
	publicDER, err2 := x509.MarshalPKIXPublicKey(key.Public())
	private, public = filepath.Join(t.TempDir(), "private.pem"), filepath.Join(t.TempDir(), "public.pem")
	if err := errors.Join(err1, err2,
		os.WriteFile(private, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: privateDER}), 0o600),
		os.WriteFile(public, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: publicDER}), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	return private, public
}
