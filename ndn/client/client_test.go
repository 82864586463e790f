package client_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func listen(t *testing.T, at face.URI, receive client.Receiver) (*client.Client, face.URI) {
	t.Helper()
	c := client.New(receive, nil)
	t.Cleanup(c.Close)
	bound, err := c.Listen(at)
	if err != nil {
		t.Fatal(err)
	}
	return c, bound
}

func connect(t *testing.T, at face.URI, receive client.Receiver) (*client.Client, *face.Face) {
	t.Helper()
	c := client.New(receive, nil)
	t.Cleanup(c.Close)
	f, err := c.Connect(t.Context(), at)
	if err != nil {
		t.Fatal(err)
	}
	return c, f
}

func socket(t *testing.T) face.URI {
	return face.URI{Scheme: "unix", Address: filepath.Join(t.TempDir(), "s")}
}

// manager answers every command with one status, and reports its name.
func manager(code uint64, commands chan<- string) client.Receiver {
	return client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		commands <- interest.Name.String()
		data := ndn.Data{Name: interest.Name, Content: (&mgmt.Response{Code: code}).Append(nil)}
		return data.Append(dst, ndn.DigestSigner{})
	})
}

func TestRegistersAgainAfterARestart(t *testing.T) {
	commands := make(chan string, 16)
	forwarder, at := listen(t, socket(t), manager(200, commands))
	c, f := connect(t, at, nil)
	if err := c.Register(t.Context(), f, ndn.MustParseName("/example")); err != nil {
		t.Fatal(err)
	}
	for range 3 {
		select {
		case name := <-commands:
			if !strings.HasPrefix(name, "/localhost/nfd/rib/register/") || !strings.Contains(name, "example") {
				t.Fatalf("the command is %s", name)
			}
		case <-time.After(time.Minute):
			t.Fatal("no registration came")
		}
		forwarder.Close()
		forwarder, _ = listen(t, at, manager(200, commands))
	}
}

func TestARefusalOverUDPSaysWhatWouldWork(t *testing.T) {
	commands := make(chan string, 16)
	_, at := listen(t, face.URI{Scheme: "udp", Address: "127.0.0.1:0"}, manager(403, commands))
	c, f := connect(t, at, nil)
	err := c.Register(t.Context(), f, ndn.MustParseName("/example"))
	if name := <-commands; err == nil || !strings.Contains(err.Error(), "403") || !strings.Contains(err.Error(), "Unix") || !strings.HasPrefix(name, "/localhop/nfd/") {
		t.Errorf("%s got %v", name, err)
	}
}

func TestConnectFailsWithNoForwarder(t *testing.T) {
	c := client.New(nil, nil)
	defer c.Close()
	if _, err := c.Connect(t.Context(), socket(t)); err == nil || !strings.Contains(err.Error(), "connect to unix://") {
		t.Errorf("got %v", err)
	}
}

func TestAskTakesOnlyItsOwnAnswer(t *testing.T) {
	data := ndn.Data{Name: ndn.MustParseName("/a/b")}
	_, at := listen(t, socket(t), func(_ time.Time, batch []face.Packet) {
		for _, p := range batch {
			p.Face.Send(data.Append(nil, ndn.DigestSigner{}), nil)
			if strings.Contains(string(p.Wire), "nack") {
				p.Face.Send(p.Wire, &ndn.Link{Nack: ndn.NackNoRoute})
			}
			p.Face.Flush()
		}
	})
	c, f := connect(t, at, nil)
	a := ndn.MustParseName("/a")
	if got, err := c.Ask(t.Context(), f, ndn.Interest{Name: a, CanBePrefix: true}); err != nil || !got.Name.Equal(data.Name) {
		t.Errorf("by prefix: %v", err)
	}
	if _, err := c.Ask(t.Context(), f, ndn.Interest{Name: a, Lifetime: 50 * time.Millisecond}); !errors.Is(err, client.ErrTimeout) {
		t.Errorf("by exact name: %v", err)
	}
	if _, err := c.Ask(t.Context(), f, ndn.Interest{Name: ndn.MustParseName("/nack")}); !errors.Is(err, client.NackError{Reason: ndn.NackNoRoute}) {
		t.Errorf("with no route: %v", err)
	}
}

func TestServeEchoesTokensAndIgnoresNacks(t *testing.T) {
	_, at := listen(t, socket(t), manager(200, make(chan string, 2)))
	tokens := make(chan string, 2)
	_, f := connect(t, at, func(_ time.Time, batch []face.Packet) { tokens <- string(batch[0].Link.PitToken) })
	wire := (&ndn.Interest{Name: ndn.MustParseName("/a")}).Append(nil)
	f.Send(wire, &ndn.Link{PitToken: []byte("nack"), Nack: ndn.NackNoRoute})
	f.Send(wire, &ndn.Link{PitToken: []byte("interest")})
	f.Flush()
	if token := <-tokens; token != "interest" {
		t.Errorf("the first reply has the token %q", token)
	}
}
