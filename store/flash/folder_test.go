package flash

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/await"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
)

var writeFixture = flag.Bool("write-fixture", false, "write the fixture of a new format version")

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openFolder opens a store on real files, and waits for its recovery.
func openFolder(t testing.TB, dir string, config Config) (*Store, answers) {
	t.Helper()
	c := make(answers, 1)
	s := must(Open(dir, config, Client{Answered: c.take}))(t)
	t.Cleanup(func() { check(t, s.Close()) })
	await.Eventually(t, "the store had recovered", func() bool { return !s.Stats().Recovering })
	return s, c
}

func contents(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	for _, entry := range must(os.ReadDir(dir))(t) {
		files[entry.Name()] = string(must(os.ReadFile(filepath.Join(dir, entry.Name())))(t))
	}
	return files
}

func TestAFolderThatIsNotOursIsRefusedUntouched(t *testing.T) {
	newer := (&format.Header{}).Encode()
	newer[8]++
	for want, files := range map[string]map[string][]byte{
		`"notes.txt", which is not`: {"notes.txt": []byte("mine")},
		"not a chestore header":     {format.HeaderA: []byte("#include <stdio.h>")},
		"no chestore header":        {format.Region{Sequence: 1}.FileName(): []byte("mine")},
		"it has format 3":           {format.HeaderA: newer, format.HeaderB: newer},
	} {
		dir := t.TempDir()
		for name, b := range files {
			check(t, os.WriteFile(filepath.Join(dir, name), b, 0o600))
		}
		before := contents(t, dir)
		if _, err := Open(dir, budget(mib), Client{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := Check(dir, budget(mib)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("a check gave %v, want %q", err, want)
		}
		if !maps.Equal(before, contents(t, dir)) {
			t.Errorf("%s: the folder was changed", want)
		}
	}
}

func TestAFolderHasOneUserAtATime(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "made", "on", "demand")
	first, _ := openFolder(t, dir, budget(mib))
	if _, err := Open(dir, budget(mib), Client{}); err == nil || !strings.Contains(err.Error(), "another chestore") {
		t.Errorf("got %v, want a refusal", err)
	}
	check(t, first.Close())
	openFolder(t, dir, budget(mib))
}

// TestEveryFormatVersionOpens reads stores that earlier releases wrote. Each has
// sealed regions, one that a crash left open, and an erasure not yet swept.
// From format 2 on, one record is retired.
// Never rewrite one: a new format adds a folder.
func TestEveryFormatVersionOpens(t *testing.T) {
	if *writeFixture {
		makeFixture(t, fmt.Sprintf("testdata/format-%d", format.Version))
	}
	fixtures := must(filepath.Glob("testdata/format-*"))(t)
	if len(fixtures) != format.Version {
		t.Fatalf("there are %d fixtures for %d formats", len(fixtures), format.Version)
	}
	for _, fixture := range fixtures {
		dir := filepath.Join(t.TempDir(), "store")
		check(t, os.CopyFS(dir, os.DirFS(fixture)))
		s, _ := openFolder(t, dir, budget(mib))
		check(t, s.Close()) // which leaves it in the current format
		s, c := openFolder(t, dir, budget(mib))
		for i := range fixturePackets {
			want := packet(mixed(i), 200+i%5, 0)
			if mixed(i).HasPrefix(objectName(2)) || i == fixtureRetired && !strings.HasSuffix(fixture, "-1") {
				want = nil
			}
			if got := c.ask(t, s, ndn.Interest{Name: mixed(i)}).Wire; !bytes.Equal(got, want) {
				t.Fatalf("%s: %s has %d bytes, want %d", fixture, mixed(i), len(got), len(want))
			}
		}
	}
}

const fixturePackets, fixtureRetired = 150, 0

func makeFixture(t *testing.T, dir string) {
	simulate(t, budget(mib), func(r *rig) {
		for i := range fixturePackets {
			r.Offer(0, chunking.Identify(mixed(i)), packet(mixed(i), 200+i%5, 0))
		}
		r.pass(5 * time.Second)
		r.Offer(-1, chunking.Identify(mixed(fixtureRetired)), nil)
		r.pass(5 * time.Second)
		files := r.disk.crash().files
		r.erase(objectName(2))
		saved := r.disk.crash().files
		files[format.HeaderA], files[format.HeaderB] = saved[format.HeaderA], saved[format.HeaderB]
		check(t, os.Mkdir(dir, 0o755))
		for name, b := range files {
			check(t, os.WriteFile(filepath.Join(dir, name), b, 0o644))
		}
	})
}

func TestACheckWarnsOfASmallDiskAndOfAnotherUser(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	warnings := func(bytes int64) string { return strings.Join(must(Check(dir, budget(bytes)))(t), "\n") }
	if got := warnings(mib); got != "" {
		t.Error(got)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the check made the folder")
	}
	openFolder(t, dir, budget(mib))
	if got := warnings(200 << 40); !strings.Contains(got, "in use") || !strings.Contains(got, "of the flash budget of 220 TB") {
		t.Error(got)
	}
}
