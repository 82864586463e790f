package config

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestLikelyMistakesAreWarnedOf(t *testing.T) {
	for _, c := range []struct{ variable, json, flag, want string }{
		{"", `{"listen": ["udp://0.0.0.0"]}`, "", "serves anyone"},
		{"", `{"listen": ["udp://0.0.0.0"]}`, "--allow=10.0.0.0/8", ""},
		{"", `{"listen": ["udp://127.0.0.1", "tcp://0.0.0.0"]}`, "", ""},
		{"", "{\"limits\": {\"faces\": 50,\n\"faces\": 60}}", "", `line 2: the key "faces" is given again`},
		{"", `{"classes": [{"name": "a", "prefixes": "/a"}, {"name": "b", "prefixes": "/b"}]}`, "", ""},
		{"CHESTORE_MEMROY", "{}", "", "did you mean CHESTORE_MEMORY?"},
		{"CHESTORE_SERVICE_HOST", "{}", "", ""},
	} {
		t.Run(c.variable+c.json, func(t *testing.T) {
			t.Setenv("CHESTORE_LONG", "")
			_ = os.Unsetenv("CHESTORE_LONG")
			if c.variable != "" {
				t.Setenv(c.variable, "1")
			}
			loaded := mustLoad(t, "a.json", c.json, strings.Fields(c.flag)...)
			if got := strings.Join(loaded.Warnings(), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("the warnings are %q, want %q", got, c.want)
			}
		})
	}
}

func TestSpacesAroundTheItemsOfAVariableAreTrimmed(t *testing.T) {
	t.Setenv("CHESTORE_UPSTREAM", " tcp://127.0.0.1:1 , tcp://127.0.0.1:2 ")
	t.Setenv("CHESTORE_ALLOW", "10.0.0.0/8, 192.168.0.0/16")
	if c := mustLoad(t, "a.yaml", "listen: udp://0.0.0.0"); len(c.Upstream) != 2 || c.Upstream[1].URI.Address != "127.0.0.1:2" || len(c.Listeners()[0].Allow) != 2 {
		t.Errorf("the upstreams are %v, and the listeners %v", c.Upstream, c.Listeners())
	}
}

func TestOnlyTheFirstTwentyErrorsArePrinted(t *testing.T) {
	for _, item := range []string{"  - {name: c%d, prefixes: /a, memory: much}\n", "  - {name: c, prefixes: /a, colour%d: red}\n"} {
		text := "classes:\n"
		for i := range 200 {
			text += fmt.Sprintf(item, i)
		}
		_, err := load(t, "a.yaml", text)
		if err == nil || strings.Count(err.Error(), "\n") > 21 || !strings.HasSuffix(err.Error(), "and 180 more, of 200 in all") {
			t.Errorf("got %v", err)
		}
	}
}
