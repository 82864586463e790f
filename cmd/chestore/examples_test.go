package main

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/chestore/chestore/daemon/config"
)

func TestTheExampleConfigurationsGuardEveryNetworkListener(t *testing.T) {
	for file, level := range map[string]int{"level1.yaml": 1, "level2.yaml": 2, "container.yaml": 1} {
		var c config.Config
		text := printed(t, "config", "check", "--json", filepath.Join("../../configs", file))
		if err := json.Unmarshal([]byte(text), &c); err != nil || c.Level != level || len(c.Listen) == 0 {
			t.Fatalf("%s reads as %s: %v", file, text, err)
		}
		for _, l := range c.Listen {
			if !l.URI.Loopback() && len(l.Allow) == 0 || l.URI.Transport() == "udp" && (l.ReplyRate == nil || *l.ReplyRate == 0) {
				t.Errorf("%s leaves %s open", file, l.URI)
			}
		}
	}
}
