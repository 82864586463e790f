package nfdconf

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/daemon/config"
)

const router = `; a router
general { user ndn }
log
{
  default_level WARN ; quiet
  FaceTable DEBUG
}
tables {
  cs_max_packets 1000
  cs_policy priority_fifo
  strategy_choice {
    /      /localhost/nfd/strategy/best-route
    /video /localhost/nfd/strategy/asf/v=5/probing-interval~30000
    /learn /localhost/nfd/strategy/self-learning
  }
  network_region {
    /example/west
  }
}
face_system {
  unix { path "/run/n f d.sock" }
  tcp {
    port 7000
    enable_v6 no
  }
  udp {
    enable_v6 no
    unicast_mtu 1400
    whitelist { ifname en* }
    blacklist { ifname en1 }
  }
  ether {
    whitelist {
      ifname wan0
      subnet 192.0.2.0/24
    }
  }
}
rib {
  localhop_security { trust-anchor { type any } }
  readvertise_nlsr yes
}
`

// load reads the settings as the daemon would.
func load(t *testing.T, settings Settings) error {
	text, err := yaml.Marshal(settings)
	path := filepath.Join(t.TempDir(), "chestore.yaml")
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.AddFlags(flags)
	if err := errors.Join(err, os.WriteFile(path, text, 0o600), flags.Set("config", path)); err != nil {
		t.Fatal(err)
	}
	_, err = config.Load(flags)
	return err
}

func TestEachSettingIsCarriedOverOrListed(t *testing.T) {
	got, err := Convert(router, []string{"en0", "en1", "wlan0"})
	if err != nil {
		t.Fatal(err)
	}
	want := Settings{
		Listen: []Listener{
			{URI: "unix:///run/n f d.sock"}, {URI: "tcp4://0.0.0.0:7000"}, {URI: "udp4://0.0.0.0:6363", MTU: 1400},
			{URI: "udp://224.0.23.170%en0:56363"}, {URI: "dev://wan0"},
		},
		Memory: "9MB", Strategies: []Strategy{{"/", "best-route"}, {"/video", "asf/probing-interval~30000"}},
		Regions: []string{"/example/west"}, Readvertise: true, ReadvertiseOrigins: []int{65}, LogLevel: "warn",
	}
	if !reflect.DeepEqual(got.Settings, want) {
		t.Errorf("the settings are %+v", got.Settings)
	}
	var listed []string
	for _, note := range got.Left {
		listed = append(listed, fmt.Sprint(note.Line, " ", note.Key))
	}
	if want := []string{"2 user", "6 FaceTable", "9 cs_max_packets", "10 cs_policy", "14 /learn", "35 subnet", "40 localhop_security"}; !slices.Equal(listed, want) {
		t.Errorf("listed are %q", listed)
	}
	if err := load(t, got.Settings); err != nil {
		t.Error(err)
	}
}

func TestAFaultyFileIsExplained(t *testing.T) {
	for text, want := range map[string]string{
		"memory: 1GB":                                  "not NFD's configuration",
		"tables {\n":                                   `line 1: the section "tables" is never closed`,
		"tables {\n}\n}":                               "line 3: this } closes no section",
		"tables {\ncs_max_packets many\n}":             `line 2: "cs_max_packets" must be a number`,
		"face_system { tcp { listen maybe } }":         "yes or no",
		"face_system { udp { whitelist { ifname } } }": "needs its interface",
		`tables { a "b }`:                              "quote",
		strings.Repeat("a { ", 100):                    "nested",
	} {
		if _, err := Convert(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: the error is %v, want one with %q", text, err, want)
		}
	}
}

func FuzzConvert(f *testing.F) {
	f.Add(router)
	f.Add("face_system { udp { } websocket { enable_v6 no } }\ntables { cs_max_packets 0 }")
	f.Fuzz(func(t *testing.T, text string) {
		if result, err := Convert(text, []string{"en0"}); err == nil {
			if err := load(t, result.Settings); err != nil {
				t.Fatalf("%+v does not load: %v", result.Settings, err)
			}
		}
	})
}
