package face

import (
	"bytes"
	"strings"
	"testing"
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
		eventually(t, "the face was up again", f.Up)
		f.Send(interest(2), nil)
		f.Flush()
		if got := next(t, atServer.packets); !bytes.Equal(got.Wire, interest(2)) {
			t.Errorf("%s: got %x", at, got.Wire)
		}
	}
}

func TestURIsReadInEverySpelling(t *testing.T) {
	for text, want := range map[string]URI{
		"tcp://Example.NET":          {"tcp", "example.net:6363"},
		"TCP4://192.0.2.1:7000/":     {"tcp4", "192.0.2.1:7000"},
		"udp6://[fe80::1%eth0]:6363": {"udp6", "[fe80::1%eth0]:6363"},
		"udp://:0":                   {"udp", ":0"},
		"ws://[::1]":                 {"ws", "[::1]:9696"},
		"unix:///run/nfd/nfd.sock":   {"unix", "/run/nfd/nfd.sock"},
	} {
		if got, err := ParseURI(text); got != want || err != nil {
			t.Errorf("%s reads as %+v: %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"127.0.0.1:6363": "no scheme", "http://a": "unknown scheme", "tcp://::1": "brackets", "tcp://": "HOST:PORT",
		"tcp://a/b": "HOST:PORT", "tcp://a:70000": "65535", "unix://": "needs a path",
	} {
		if _, err := ParseURI(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one with %q", text, err, want)
		}
	}
}
