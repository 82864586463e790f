package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/chestore/chestore/analysis"
)

func load(t *testing.T, file, text string, args ...string) (Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), file)
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddFlags(flags)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := flags.Parse(append(args, "--config", path)); err != nil {
		t.Fatal(err)
	}
	return Load(flags)
}

func mustLoad(t *testing.T, file, text string, args ...string) Config {
	t.Helper()
	c, err := load(t, file, text, args...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

var samples = map[string]string{
	"a.yaml": "level: 2\nmemory: 1.5 GB\nlisten:\n  - tcp://127.0.0.1\n  - {uri: 'udp://[::1]', reply-rate: 1MB, allow: [10.0.0.0/8]}\n" +
		"classes:\n  - {name: vod, prefixes: [/vidéo], memory: 512MiB}\nlimits:\n  pit-entries: 1000000\n",
	"b.YML": "Level: '2'\nMEMORY: 1500mb\nListen:\n  - TCP://127.0.0.1:6363\n  - {URI: 'udp://[::1]', replyRate: 1000000, Allow: 10.1.2.3/8}\n" +
		"Policy: LRU\npeering: off\nroutes:\nclasses: {Name: vod, prefixes: /vid%C3%A9o, memory: 512Mi}\nLimits:\n  PIT_entries: 1000000\n",
	"c.toml": "level = 2\nmemory = \"1.5GB\"\nlisten = [\"tcp://127.0.0.1\", {uri = \"udp://[::1]\", reply_rate = \"1MB\", allow = [\"10.0.0.0/8\"]}]\n" +
		"[[classes]]\nname = \"vod\"\nprefixes = [\"/vidéo\"]\nmemory = \"512MiB\"\n[limits]\npit_entries = 1_000_000\n",
	"d.json": `{"level": 2, "memory": 1500000000,
		"listen": ["tcp://127.0.0.1", {"uri": "udp://[::1]", "reply-rate": 1e6, "allow": ["10.0.0.0/8"]}],
		"classes": [{"name": "vod", "prefixes": ["/vidéo"], "memory": "512MiB"}], "limits": {"pit-entries": 1000000}}`,
}

func TestEveryFormatAndEncodingReadsTheSame(t *testing.T) {
	want := mustLoad(t, "a.yaml", samples["a.yaml"])
	if want.Memory != 1_500_000_000 || want.Limits.PITEntries != 1_000_000 || want.Limits.PITEntriesPerFace != Default(2).Limits.PITEntriesPerFace ||
		want.Listen[1].Options().ReplyRate != 1_000_000 || want.Classes[0].Prefixes[0].String() != "/vid%C3%A9o" {
		t.Fatalf("the clean file reads as %+v", want)
	}
	for file, text := range samples {
		windows := strings.ReplaceAll(text, "\n", "\r\n")
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
		for _, saved := range []string{text, "\ufeff" + text, windows, wide} {
			if got := mustLoad(t, file, saved); !reflect.DeepEqual(got, want) {
				t.Errorf("%s reads as %+v", file, got)
			}
		}
	}
}

func TestFlagsBeatVariablesWhichBeatTheFile(t *testing.T) {
	t.Setenv("CHESTORE_MEMORY", "2MB")
	t.Setenv("CHESTORE_LOG_LEVEL", "warn")
	t.Setenv("CHESTORE_LIMITS_PIT_ENTRIES", "7")
	t.Setenv("CHESTORE_UPSTREAM", "tcp://a, tcp://b")
	c := mustLoad(t, "c.yaml", "memory: 1MB\nlog_level: debug\nwindow: 5s\nupstream: tcp://c\nlisten: [tcp://d]\nlimits: {pit_entries: 5, faces: 9}",
		"--memory", "3MB", "--listen", "tcp://e", "--listen", "unix:///a,b")
	if c.Memory != 3e6 || c.LogLevel != "warn" || c.Window != Duration(5*time.Second) || c.Limits.PITEntries != 7 || c.Limits.Faces != 9 ||
		len(c.Upstream) != 2 || len(c.Listen) != 2 || c.Listen[1].URI.Address != "/a,b" {
		t.Errorf("the result is %+v", c)
	}
}

func TestMistakesNameTheKeyAndTheFix(t *testing.T) {
	for text, want := range map[string][]string{
		"memroy: 1GB":                                     {`"memroy"`, `did you mean "memory"`},
		"memroy:":                                         {`"memroy"`},
		"limits: {face: 1}":                               {"limits", `did you mean "faces"`},
		"listen: [{uri: tcp://a, alow: x}]":               {"listen[0]", `did you mean "allow"`},
		"log_level: warn\nlog-level: info":                {"log-level", "twice"},
		"memory: 1GB\nMemory: 2GB":                        {"memory", "twice"},
		"memory: 1G":                                      {"memory", "1GB", "1GiB"},
		"memory: 512":                                     {"memory", "unit"},
		"memory: [1GB]":                                   {"memory", "not a list"},
		"window: 60":                                      {"window", "unit"},
		"level: 3":                                        {"level", "1 for an access cache"},
		"policy: lfru":                                    {"policy", "did you mean"},
		"http: 9363":                                      {"http", "HOST:PORT"},
		"limits: {faces: 1.5}":                            {"limits.faces", "whole number"},
		"limits: {packet-size: 9000}":                     {"limits.packet-size", "8800"},
		"limits: 5":                                       {"limits", "pit-entries"},
		"upstream: 192.0.2.1":                             {"upstream[0]", "tcp://HOST:PORT"},
		"upstream: tcp://a\nlisten: tcp://a":              {"upstream[0]", "own listener"},
		"listen: {uri: tcp://a, mtu: 1400}":               {"listen[0].mtu", "only UDP"},
		"listen: {uri: udp://a, allow: 10/8}":             {"listen[0].allow[0]", "192.0.2.0/24"},
		"routes: [{prefix: a, upstream: ws://a}]":         {"routes[0].prefix", "slash"},
		"routes: [{prefix: /a}]":                          {"routes[0]", "needs an upstream"},
		"classes: [{name: all, prefixes: /a}]":            {"classes[0].name"},
		"classes: [{name: a}]":                            {"classes[0]", "needs prefixes"},
		"classes: [{name: a, prefixes: /a, memory: 1TB}]": {"classes", "more than memory"},
		"classes: [{name: a, prefixes: /a}, {name: b, prefixes: /a}]": {"classes[1].prefixes", `class "a"`},
		"level: 1\n---\nmemory: 1GB":                                  {"line 2", "second document"},
		"limits:\n\tfaces: 1":                                         {"line 2", "tabs"},
		"```yaml\nlevel: 1\n```":                                      {"remove the lines"},
		"level:\u00a01\nmemory: 1GB":                                  {"non-breaking"},
		"level: 1\nmemory: [":                                         {"line 2"},
	} {
		_, err := load(t, "c.yaml", text)
		for _, part := range append(want, "c.yaml") {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%q: the error is %v, want one with %q", text, err, part)
			}
		}
	}
	for file, text := range map[string]string{"c.json": "{\n\"level\" 1}", "c.toml": "level = 1\nmemory = 1GB"} {
		if _, err := load(t, file, text); err == nil || !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%s: the error is %v", file, err)
		}
	}
}

func TestAnEmptyFileWillDoForAStartButNotForAReload(t *testing.T) {
	t.Setenv("CHESTORE_CONFIG", os.DevNull)
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddFlags(flags)
	if c, err := Load(flags); err != nil || !reflect.DeepEqual(c, Default(1)) {
		t.Errorf("a start gives %+v, %v", c, err)
	}
	if _, err := LoadAgain(flags); err == nil || !strings.Contains(err.Error(), "no settings") {
		t.Errorf("a reload gives %v", err)
	}
}

func TestClassesDivideBothTiers(t *testing.T) {
	const base = "memory: 100MB\nflash: 10GB\nflash-dir: /f\nclasses:\n- {name: web, prefixes: /w}\n- {name: live, prefixes: /l, bypass: yes}\n"
	c := mustLoad(t, "c.yaml", base+"- {name: vod, prefixes: /v, flash: 2500MB}")
	d := c.Divide()
	wantPools := []analysis.Pool{{Memory: 75e6, Flash: 7.5e9, Shared: true}, {Memory: 25e6, Flash: 2.5e9}}
	wantMembers := []analysis.Class{{Name: "default"}, {Name: "web"}, {Name: "live", Pool: analysis.NoPool}, {Name: "vod", Pool: 1}}
	if !reflect.DeepEqual(d.Pools, wantPools) || !reflect.DeepEqual(d.Members, wantMembers) {
		t.Errorf("the division is %+v", d)
	}
	c = mustLoad(t, "c.yaml", base+"- {name: vod, prefixes: /v, memory: 100MB}")
	d = c.Divide()
	if len(d.Pools) != 1 || d.Members[0].Pool != analysis.NoPool || d.Members[3].Pool != 0 {
		t.Errorf("with nothing left to share, the division is %+v", d)
	}
}

func TestOnlyListenersOffLoopbackHaveAReplyRateByDefault(t *testing.T) {
	c := mustLoad(t, "c.yaml", "listen: [udp://127.0.0.1, udp://0.0.0.0, {uri: 'udp://[::]', reply-rate: 0}]")
	for i, want := range []int64{0, defaultReplyRate, 0} {
		if got := c.Listen[i].Options().ReplyRate; got != want {
			t.Errorf("%s has a rate of %d, want %d", c.Listen[i].URI, got, want)
		}
	}
}

func TestSharedLinksNeedTheirInterfaces(t *testing.T) {
	c := mustLoad(t, "a.yaml", "listen: ['dev://eth0', 'udp://224.0.23.170%eth1']\nupstream: ['ether://[02:00:00:00:00:01]', 'udp://224.0.23.170']", "--readvertise")
	if a, b := c.NextHop(c.Upstream[0].URI), c.NextHop(c.Upstream[1].URI); a.Interface() != "eth0" || b.Interface() != "eth1" || !c.Readvertise {
		t.Errorf("the next hops are %s and %s, and readvertise is %v", a, b, c.Readvertise)
	}
	for text, want := range map[string]string{
		"listen: ['dev://a', 'dev://b']\nupstream: 'ether://[02:00:00:00:00:01]'": "ether://[02:00:00:00:00:01%eth0]",
		"listen: 'udp://224.0.23.170'":                                            "udp://224.0.23.170%eth0:56363",
		"listen: 'ether://[02:00:00:00:00:01]'":                                   "dev://eth0",
		"listen: {uri: 'dev://eth0', allow: 10.0.0.0/8}":                          "no networks",
		"listen: {uri: 'udp://224.0.23.170%eth0', reliability: true}":             "acknowledges nothing",
		"upstream: 'dev://eth0'":                                                  "name a neighbour",
		"strategies: {prefix: /a, strategy: asf/probing-interval~5}":              "at least 1000",
		"readvertise-origins: [65]":                                               "without readvertise",
	} {
		if _, err := load(t, "a.yaml", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: the error is %v, want one with %q", text, err, want)
		}
	}
}
