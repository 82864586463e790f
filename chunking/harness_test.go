package chunking

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	cryptorand "crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func randomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(content)
	return content
}

func writeFile(t *testing.T, path string, content []byte) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// publish publishes a path as /p.
func publish(t *testing.T, path string, options PublishOptions) *Publisher {
	t.Helper()
	p, err := NewPublisher(t.Context(), ndn.MustParseName("/p"), path, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	return p
}

func publishBytes(t *testing.T, content []byte, options PublishOptions) *Publisher {
	t.Helper()
	return publish(t, writeFile(t, filepath.Join(t.TempDir(), "file"), content), options)
}

// listen stands in for a forwarder with a producer behind it.
func listen(t *testing.T, receive client.Receiver) face.URI {
	t.Helper()
	c := client.New(receive, nil)
	t.Cleanup(c.Close)
	return must(c.Listen(face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}))
}

// rewrite lets edit change each Data, or withhold it by returning false.
func rewrite(p *Publisher, edit func(interest *ndn.Interest, data *ndn.Data) bool) client.Receiver {
	return client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		var data ndn.Data
		if data.Parse(p.Respond(nil, interest)) != nil || !edit(interest, &data) {
			return dst
		}
		return data.Append(dst, ndn.DigestSigner{})
	})
}

// replyTo answers an encoded Interest, and tells which segment that asked for.
func replyTo(p *Publisher, wire []byte) (reply []byte, segment uint64) {
	var interest ndn.Interest
	_ = interest.Parse(wire)
	_, segment, _ = cutSegment(interest.Name)
	return p.Respond(nil, &interest), segment
}

func isMetadata(interest *ndn.Interest) bool {
	_, ok := cutMetadata(interest.Name)
	return ok
}

func mustFetch(t *testing.T, at face.URI, name string, options FetchOptions, want []byte) Fetched {
	t.Helper()
	var got bytes.Buffer
	options.Timeout = time.Minute
	fetched, err := Fetch(t.Context(), at, ndn.MustParseName(name), &got, options)
	if err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Fatalf("%s: got %d bytes, %v; want the %d published", name, got.Len(), err, len(want))
	}
	return fetched
}

func mustFail(t *testing.T, at face.URI, name string, options FetchOptions, want string) {
	t.Helper()
	if _, err := Fetch(t.Context(), at, ndn.MustParseName(name), new(bytes.Buffer), options); err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("%s: got %v, want %q in the error", name, err, want)
	}
}

func newKeys() (private, public *Key) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), cryptorand.Reader))
	return must(ParseKey(pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: must(x509.MarshalECPrivateKey(key))}))),
		must(ParseKey(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(key.Public()))})))
}
