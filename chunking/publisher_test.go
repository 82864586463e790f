package chunking

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
)

// ask returns the answer to an Interest with CanBePrefix and MustBeFresh, or nil.
func ask(p *Publisher, name ndn.Name) *ndn.Data {
	data := new(ndn.Data)
	if data.Parse(p.Respond(nil, &ndn.Interest{Name: name, CanBePrefix: true, MustBeFresh: true})) != nil {
		return nil
	}
	return data
}

func TestABarePrefixGetsTheMetadataUnlessItMustBeFresh(t *testing.T) {
	p := publish(t, writeFile(t, filepath.Join(t.TempDir(), "file"), []byte("content")), PublishOptions{})
	prefix := ndn.MustParseName("/p")
	var metadata ndn.Data
	if err := metadata.Parse(p.Respond(nil, &ndn.Interest{Name: prefix, CanBePrefix: true})); err != nil {
		t.Fatal(err)
	}
	o, err := parseMetadata(&metadata)
	if first := ask(p, prefix); err != nil || !first.Name.Equal(o.name.AppendNumber(ndn.Segment, 0)) {
		t.Errorf("the answers are %s and %s: %v", metadata.Name, first.Name, err)
	}
}

func TestNothingOutsideTheFolderIsServed(t *testing.T) {
	dir := t.TempDir()
	folder, secret := filepath.Join(dir, "public"), writeFile(t, filepath.Join(dir, "secret"), []byte("secret"))
	writeFile(t, filepath.Join(folder, "sub", "a b=ü"), []byte("public"))
	if err := errors.Join(
		os.Symlink(secret, filepath.Join(folder, "absolute")),
		os.Symlink("../secret", filepath.Join(folder, "relative")),
		os.Symlink("..", filepath.Join(folder, "up")),
		os.Symlink("loop", filepath.Join(folder, "loop")),
		os.Symlink("sub/a b=ü", filepath.Join(folder, "inside")),
		syscall.Mkfifo(filepath.Join(folder, "pipe"), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	p := publish(t, folder, PublishOptions{})
	at := listen(t, client.Serve(p.Respond))
	mustFetch(t, at, "/p/sub/a%20b%3D%C3%BC", FetchOptions{}, []byte("public"))
	mustFetch(t, at, "/p/inside", FetchOptions{}, []byte("public"))

	for _, name := range []string{
		"/p/absolute", "/p/relative", "/p/up/secret", "/p/...../secret", "/p/..%2Fsecret", "/p/sub/...../...../secret",
		"/p/" + strings.ReplaceAll(secret, "/", "%2F"), "/p/sub%2Fa%20b%3D%C3%BC", "/p/..../inside", "/p/.../inside",
		"/p/inside%00", "/p/9=inside", "/p/loop", "/p/pipe", "/p/sub", "/p", "/p/missing",
	} {
		if data := ask(p, ndn.MustParseName(name)); data != nil {
			t.Errorf("%s is answered with %q", name, data.Content)
		}
		mustFail(t, at, name, FetchOptions{}, "no such object")
	}
}

func TestAFilesNameMayHoldAnyBytes(t *testing.T) {
	folder := t.TempDir()
	at := listen(t, client.Serve(publish(t, folder, PublishOptions{}).Respond))
	marked := listen(t, client.Serve(publish(t, folder, PublishOptions{Convention: Markers}).Respond))
	for _, path := range []string{"\xfda", "\xfdab", "\xfdabcd", "\xfdabcdefgh", "\xfd", "\xfdd/\xfdf", "\xff\xfe\x01", "32=metadata", "v=1", "...", "a\nb"} {
		writeFile(t, filepath.Join(folder, path), []byte(path))
		name := ndn.MustParseName("/p")
		for step := range strings.SplitSeq(path, "/") {
			name = name.Append(ndn.Generic, []byte(step))
		}
		mustFetch(t, at, name.String(), FetchOptions{}, []byte(path))
		mustFetch(t, marked, name.String(), FetchOptions{}, []byte(path))
	}
}

func TestOneFileHidesItsNeighbours(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "other"), []byte("secret"))
	p := publish(t, writeFile(t, filepath.Join(dir, "file"), []byte("public")), PublishOptions{})
	for _, name := range []string{"/p/other", "/p/...../other", "/p/file", "/q", "/p/v=1/seg=0", "/p/seg=0"} {
		if data := ask(p, ndn.MustParseName(name)); data != nil {
			t.Errorf("%s is answered with %q", name, data.Content)
		}
	}
}

func TestAChangedFileGetsAHigherVersionEvenWithItsOldSizeAndTime(t *testing.T) {
	path, stamp := filepath.Join(t.TempDir(), "file"), time.Unix(1e9, 0)
	p := publish(t, filepath.Dir(path), PublishOptions{})
	var previous ndn.Name
	for i := range byte(5) {
		if err := os.Chtimes(writeFile(t, path, []byte{i}), stamp, stamp); err != nil {
			t.Fatal(err)
		}
		data := ask(p, ndn.MustParseName("/p/file"))
		if data == nil || data.Content[0] != i || bytes.Compare(data.Name, previous) <= 0 {
			t.Fatalf("after %v came %+v", previous, data)
		}
		if previous != nil && ask(p, previous) != nil {
			t.Fatalf("the old version %v is still answered", previous)
		}
		previous = data.Name
	}
}

func TestAVersionOutlastsARestartButNotAChangeOfOptions(t *testing.T) {
	path := writeFile(t, filepath.Join(t.TempDir(), "file"), randomBytes(100))
	key, _ := newKeys()
	first := func(options PublishOptions) []byte {
		return publish(t, path, options).Respond(nil, &ndn.Interest{Name: ndn.MustParseName("/p"), CanBePrefix: true, MustBeFresh: true})
	}
	signed := first(PublishOptions{Key: key})
	var data ndn.Data
	if data.Parse(signed) != nil || !bytes.Equal(signed, first(PublishOptions{Key: key})) {
		t.Fatal("a restart changed the first segment")
	}
	for _, options := range []PublishOptions{{}, {Key: key, ChunkSize: 10}} {
		if ask(publish(t, path, options), data.Name) != nil {
			t.Errorf("%+v answers for the same version", options)
		}
	}
}

func TestSegmentsFitAPacketWhateverTheName(t *testing.T) {
	dir, step := t.TempDir(), strings.Repeat("x", 200)
	content := randomBytes(30_000)
	writeFile(t, filepath.Join(dir, step, step, step), content)
	private, public := newKeys()
	p := publish(t, dir, PublishOptions{ChunkSize: maxChunkSize, Key: private})
	mustFetch(t, listen(t, client.Serve(p.Respond)), "/p"+strings.Repeat("/"+step, 3), FetchOptions{Key: public}, content)
}

func TestALargeFilesDigestIsWorkedOutInTheBackground(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "large"), make([]byte, quickDigest+1))
	p := publish(t, dir, PublishOptions{})
	digest := func() []byte { return must(parseMetadata(ask(p, metadataName(ndn.MustParseName("/p/large"))))).digest }
	digest()
	p.digests.running.Wait()
	if digest() == nil {
		t.Fatal("the metadata still has no digest")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	dir := t.TempDir()
	_, public := newKeys()
	for _, c := range []struct {
		name, path string
		options    PublishOptions
		want       string
	}{
		{"/p/v=1", dir, PublishOptions{}, "leave that out"},
		{"/p", dir, PublishOptions{ChunkSize: 9000}, "chunk size"},
		{"/p", dir, PublishOptions{Convention: 4}, "1, 2 or 3"},
		{"/p", dir, PublishOptions{Key: public}, "cannot sign"},
		{"/p", os.DevNull, PublishOptions{}, "neither"},
		{"/p", filepath.Join(dir, "missing"), PublishOptions{}, "no such file"},
	} {
		if _, err := NewPublisher(t.Context(), ndn.MustParseName(c.name), c.path, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q in it", err, c.want)
		}
	}
}

func FuzzRespond(f *testing.F) {
	dir := f.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "a"), []byte("abc"), 0o600); err != nil {
		f.Fatal(err)
	}
	p := must(NewPublisher(f.Context(), ndn.MustParseName("/p"), dir, PublishOptions{ChunkSize: 2}))
	f.Cleanup(p.Close)
	for _, name := range []string{"/p/a", "/p/a/32=metadata", "/p/v=1/seg=1", "/p/a/%FD%01/%00%01"} {
		f.Add([]byte(ndn.MustParseName(name)))
	}
	f.Add([]byte(ask(p, ndn.MustParseName("/p/a")).Name))
	f.Fuzz(func(t *testing.T, name []byte) {
		if !ndn.Name(name).Valid() {
			return
		}
		if data := ask(p, name); data != nil && !data.Name.HasPrefix(name) {
			t.Errorf("%v answers %v", data.Name, ndn.Name(name))
		}
	})
}
