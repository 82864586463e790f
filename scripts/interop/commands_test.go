package interop

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
)

func decode[T any](t *testing.T, text []byte) (v T) {
	t.Helper()
	if err := json.Unmarshal(text, &v); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return v
}

func TestPutComesBackAfterItsForwarderRestarts(t *testing.T) {
	file, socket := newSample(t, 20), "unix://"+filepath.Join(t.TempDir(), "s")
	daemon := testkit.Serve(t, "--listen", socket)
	file.put(t, daemon.URI("unix"), "/file")
	_ = daemon.Stop(syscall.SIGKILL)
	testkit.Serve(t, "--listen", socket)

	path := filepath.Join(t.TempDir(), "fetched")
	get := testkit.Command(t, "get", "/file", "-o", path, "--json")
	get.Env = append(get.Env, "NDN_CLIENT_TRANSPORT="+socket)
	out, err := testkit.Output(t, get)
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(path)
	if fetched := decode[chunking.Fetched](t, out); err != nil || !fetched.DigestChecked {
		t.Fatalf("got %+v, %v", fetched, err)
	}
	file.mustEqual(t, got)
}

func TestACachedVersionOutlivesItsProducer(t *testing.T) {
	file, daemon := newSample(t, 20), testkit.Serve(t).URI("tcp")
	put := testkit.Start(t, testkit.Command(t, "put", "/file", file.path, "--forwarder", daemon.String()))
	put.Line()
	first := decode[chunking.Fetched](t, testkit.Run(t, "get", "/file", "-o", os.DevNull, "--json", "--forwarder", daemon.String()))
	if err := put.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	file.mustEqual(t, testkit.Run(t, "get", first.Name.String(), "--forwarder", daemon.String()))
}

func TestAFailedGetLeavesTheFolderAsItWas(t *testing.T) {
	old, daemon := newSample(t, 1), testkit.Serve(t).URI("tcp")
	_, err := testkit.Output(t, testkit.Command(t, "get", "/file/v=1", "-o", old.path, "--timeout", "200ms", "--forwarder", daemon.String()))
	entries, _ := os.ReadDir(filepath.Dir(old.path))
	kept, _ := os.ReadFile(old.path)
	if err == nil || len(entries) != 1 {
		t.Fatalf("got %v, and the folder holds %v", err, entries)
	}
	old.mustEqual(t, kept)
}

func TestLoadSeesHitsThroughAnOriginInAnotherProcess(t *testing.T) {
	origin := testkit.Start(t, testkit.Command(t, "load", "--origin-only", "--origin-listen", "tcp://127.0.0.1:0", "--json"))
	ready := decode[struct{ Listen string }](t, []byte(origin.Line()))
	daemon := testkit.Serve(t, "--upstream", ready.Listen).URI("tcp")
	r := decode[load.Result](t, testkit.Run(t, "load", "--forwarder", daemon.String(), "--json",
		"--loop", "--objects", "1e3", "--warmup", "500", "--requests", "2_000"))
	if r.Requests != 2000 || r.HitRatio != 0.75 {
		t.Errorf("got %+v", r)
	}
	if err := origin.Stop(syscall.SIGINT); err != nil || decode[load.Count](t, []byte(origin.Line())).Requests < 1000 {
		t.Errorf("the origin ended with %v, or served too little", err)
	}
}

func TestMistakesAreExplainedBeforeAnythingIsSent(t *testing.T) {
	private, _ := writeKeys(t)
	nowhere := "unix://" + filepath.Join(t.TempDir(), "s")
	for want, args := range map[string][]string{
		"the name comes before the file": {"put", "file", "/name"},
		"keep it elsewhere":              {"put", "/name", filepath.Dir(private), "--key", private},
		"no unencrypted key":             {"get", "/name", "--key", "package.json"},
		"--json needs --output":          {"get", "/name", "--json"},
		"is a folder":                    {"get", "/name", "-o", t.TempDir()},
		"connect to unix://":             {"get", "/name"},
		"no effect with --trace":         {"load", "--trace", "package.json", "--zipf", "1"},
		"choose one":                     {"load", "--rate", "1", "--speed", "1"},
		"whole number":                   {"load", "--objects", "1.5"},
	} {
		if _, err := testkit.Output(t, testkit.Command(t, append(args, "--forwarder", nowhere)...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q in it", args, err, want)
		}
	}
}
