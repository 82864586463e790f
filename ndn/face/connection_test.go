package face

import (
	"bytes"
	"strings"
	"testing"

	"github.com/chestore/chestore/internal/await"
)

func TestAPersistentFaceComesBackAfterItsFarEndRestarts(t *testing.T) {
	for _, address := range []string{"tcp://127.0.0.1:0", "udp://127.0.0.1:0", "unix"} {
		server, _ := newRecordedSet(t, DefaultLimits())
		client, atClient := newRecordedSet(t, DefaultLimits())
		at := listen(t, server, address, Options{})
		f := client.Connect(at, Options{})
		if c := next(t, atClient.changes); c.down != nil || f.Local() {
			t.Fatalf("%s: the first change is %v", at, c.down)
		}
		server.Close()
		f.Send(interest(1), nil) // UDP notices only by sending
		f.Flush()
		if c := next(t, atClient.changes); c.down == nil || f.Err() != nil {
			t.Fatalf("%s: the face reports %v and %v", at, c.down, f.Err())
		}

		server, atServer := newRecordedSet(t, DefaultLimits())
		listen(t, server, at.String(), Options{})
		await.Eventually(t, "the face was up again", f.Up)
		f.Send(interest(2), nil)
		f.Flush()
		if got := next(t, atServer.packets); !bytes.Equal(got.Wire, interest(2)) {
			t.Errorf("%s: got %x", at, got.Wire)
		}
	}
}

func TestURIsReadInEverySpelling(t *testing.T) {
	for text, want := range map[string]URI{
		"tcp://Example.NET":              {"tcp", "example.net:6363"},
		"TCP4://192.0.2.1:7000/":         {"tcp4", "192.0.2.1:7000"},
		"udp6://[fe80::1%eth0]:6363":     {"udp6", "[fe80::1%eth0]:6363"},
		"udp://224.0.23.170%enP1s0":      {"udp", "224.0.23.170%enP1s0:56363"},
		"udp6://[FF02:0::1234%eth0]:1":   {"udp6", "[ff02::1234%eth0]:1"},
		"DEV://enP1s0":                   {"dev", "enP1s0"},
		"ether://[02:00:00:AB:00:01]":    {"ether", "[02:00:00:ab:00:01]"},
		"ether://02-00-00-ab-00-01%eth0": {"ether", "[02:00:00:ab:00:01%eth0]"},
		"udp://:0":                       {"udp", ":0"},
		"ws://[::1]":                     {"ws", "[::1]:9696"},
		"unix:///run/nfd/nfd.sock":       {"unix", "/run/nfd/nfd.sock"},
	} {
		if got, err := ParseURI(text); got != want || err != nil {
			t.Errorf("%s reads as %+v: %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"127.0.0.1:6363": "no scheme", "http://a": "unknown scheme", "tcp://::1": "brackets", "tcp://": "HOST:PORT",
		"tcp://a/b": "HOST:PORT", "tcp://a:70000": "65535", "unix://": "needs a path", "dev://": "interface",
		"ether://[02:00]": "MAC", "ether://[ff:ff:ff:ff:ff:ff]": "01:00:5e:00:17:aa",
	} {
		if _, err := ParseURI(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one with %q", text, err, want)
		}
	}
}

func FuzzURI(f *testing.F) {
	for _, text := range []string{"dev://eth0", "ether://[02:00:00:00:00:01%eth0]", "udp://224.0.23.170%eth0", "udp6://[ff02::1234%a]:1", "ws://a"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		u, err := ParseURI(text)
		if err != nil || u.Scheme != "dev" && u.Scheme != "ether" && !u.Multicast() {
			return
		}
		if again, err := ParseURI(u.String()); again != u {
			t.Fatalf("%q reads as %+v, and that as %+v: %v", text, u, again, err)
		}
		if moved := u.On("eth9"); u.Scheme != "dev" && (moved.Interface() != "eth9" || moved.Multicast() != u.Multicast()) {
			t.Fatalf("%s on another interface is %s", u, moved)
		}
	})
}
