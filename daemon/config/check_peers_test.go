package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestPeerSettingsThatMakeNoSenseAreRefusedWithTheFix(t *testing.T) {
	dir := t.TempDir()
	for file, key := range map[string]string{"good": "0123456789abcdef\n", "short": "secret\n", "binary": strings.Repeat("\x80\xfe", 16)} {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(key), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const on, needsKey = "--peering cooperative ", "gossip-key-file: gossip off loopback needs a shared key"
	for args, want := range map[string]string{
		on + "--peer tcp://192.0.2.1":                                             "",
		on + "--join localhost --join [::1]:7000":                                 "",
		on + "--listen tcp://0.0.0.0 --gossip 127.0.0.1:0":                        "",
		on + "--join cache.example.net --gossip :7946 --gossip-key-file DIR/good": "",
		on + "--join 192.0.2.1 --gossip-key-file DIR/binary":                      "",
		"--self tcp://192.0.2.1":                                                  "",
		"--peer tcp://192.0.2.1":                                                  "peer: peering is off",
		"--join 127.0.0.1":                                                        "join: peering is off",
		"--peering cooperate":                                                     "cooperative",
		on + "--self tcp://0.0.0.0":                                               "self: tcp://0.0.0.0:6363 stands for any address",
		on + "--peer tcp://192.0.2.1:0":                                           "peer[0]: tcp://192.0.2.1:0 has port 0",
		on + "--join tcp://127.0.0.1":                                             "join[0]: \"tcp://127.0.0.1\" must be a member's gossip address",
		on + "--join 127.0.0.1:70000":                                             "join[0]",
		on + "--gossip 7946":                                                      "gossip: \"7946\" must be HOST:PORT",
		on + "--gossip-key-file DIR/good":                                         "only gossip uses a key",
		on + "--join 192.0.2.1":                                                   needsKey,
		on + "--gossip :7946":                                                     needsKey,
		on + "--join 127.0.0.1 --self tcp://192.0.2.1":                            needsKey,
		on + "--join 127.0.0.1 --listen tcp://0.0.0.0":                            needsKey,
		on + "--join 192.0.2.1 --gossip-key-file DIR/short":                       "has a key of 6 bytes: use 16 to",
		on + "--join 192.0.2.1 --gossip-key-file DIR/absent":                      "absent",
	} {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		AddFlags(flags)
		if err := flags.Parse(strings.Fields(strings.ReplaceAll(args, "DIR", dir))); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(flags); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", args, err, want)
		}
	}
}
