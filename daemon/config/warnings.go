package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/input"
)

// Warnings lists what is allowed, but most likely a mistake.
func (c *Config) Warnings() []string {
	warnings := slices.Clone(c.oddities)
	for _, l := range c.Listeners() {
		if l.URI.Transport() == "udp" && !l.URI.Loopback() && !l.URI.Multicast() && len(l.Allow) == 0 {
			warnings = append(warnings, fmt.Sprintf("%s serves anyone, and can be used to flood a forged source: "+
				"name your networks with --allow, or 0.0.0.0/0 and ::/0 if that is meant", l.URI))
		}
	}
	if len(warnings) > mostShown {
		warnings = append(warnings[:mostShown], fmt.Sprintf("and %d more", len(warnings)-mostShown))
	}
	return warnings
}

// serviceLink matches the variables that Kubernetes sets for a service called chestore.
var serviceLink = regexp.MustCompile(`_SERVICE_(HOST|PORT\w*)=|_PORT_\d+_\w+=|_PORT=\w+://`)

// unknownVariables has a warning for each CHESTORE_* variable that sets no key.
func unknownVariables(keys []string) (warnings []string) {
	known := []string{"CONFIG"}
	for _, key := range keys {
		known = append(known, strings.TrimPrefix(variableOf(key), envPrefix))
	}
	for _, setting := range slices.Sorted(slices.Values(os.Environ())) {
		variable, _, _ := strings.Cut(setting, "=")
		name, ours := strings.CutPrefix(strings.ToUpper(variable), envPrefix)
		if !ours || variable == envPrefix+name && slices.Contains(known, name) || serviceLink.MatchString(setting) {
			continue
		}
		advice := "the variables are the keys of the configuration, in capitals"
		if likely, found := strings.CutPrefix(input.Suggest(name, known), `did you mean "`); found {
			advice = "did you mean " + envPrefix + strings.TrimSuffix(likely, `"?`) + "?"
		}
		warnings = append(warnings, fmt.Sprintf("the variable %q is unknown and ignored: %s", variable, advice))
	}
	return warnings
}

// repeatedKeys has a warning for each key that an object of valid JSON has again.
// The other formats refuse those.
func repeatedKeys(path string, text []byte) (warnings []string) {
	decoder, line, counted := json.NewDecoder(bytes.NewReader(text)), 1, int64(0)
	var walk func()
	walk = func() {
		opening, _ := decoder.Token()
		if _, nests := opening.(json.Delim); !nests {
			return
		}
		for seen := map[json.Token]bool{}; decoder.More(); walk() {
			if opening != json.Delim('{') {
				continue
			}
			key, _ := decoder.Token()
			if seen[key] {
				line, counted = line+bytes.Count(text[counted:decoder.InputOffset()], []byte("\n")), decoder.InputOffset()
				warnings = append(warnings, fmt.Sprintf("%s: line %d: the key %.100q is given again, and only the last one counts", path, line, key))
			}
			seen[key] = true
		}
		_, _ = decoder.Token() // the closing one
	}
	walk()
	return warnings
}
