//go:build !small

package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestAMistakeIsAnsweredWithItsCorrection(t *testing.T) {
	for line, want := range map[string]string{
		"serve --memroy 1GB":                 `did you mean "--memory"?`,
		"serve -memory 1GB":                  `did you mean "--memory"?`,
		"serve a.yaml b.yaml":                "one configuration file",
		"status tcp://127.0.0.1:6363":        "the address of a face",
		"load --impatience 30":               "write 30% or 0.3",
		"load --requests 1.5":                "want a whole number",
		"load access.log":                    "--trace access.log",
		"plan hit main.go":                   "--trace main.go",
		"load --trace main.go --max-size 1B": "--max-object-size has no effect",
	} {
		if _, err := execute(t, "", strings.Fields(line)...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: error %v, want one with %q", line, err, want)
		}
	}
}

func TestADaemonsAddressMayLackItsHostOrPort(t *testing.T) {
	for text, want := range map[string]daemonAddress{
		"localhost": "localhost:9363", "::1": "[::1]:9363", "[::1]": "[::1]:9363", "9000": "127.0.0.1:9000", ":9000": "127.0.0.1:9000",
		"cache:80": "cache:80", "https://cache/a": "https://cache/a",
	} {
		var got daemonAddress
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
}
