//go:build !small

package main

import (
	"encoding"
	"errors"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/daemon/config"
)

func flagsOf(cmd *cobra.Command) (lines []string) {
	lines = append(lines, "command "+cmd.CommandPath())
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, "flag "+cmd.CommandPath()+" --"+f.Name)
		for _, other := range regexp.MustCompile(`\(also --([a-z-]+)\)`).FindAllStringSubmatch(f.Usage, -1) {
			if cmd.Flags().Lookup(other[1]) == f {
				lines = append(lines, "flag "+cmd.CommandPath()+" --"+other[1])
			}
		}
		if f.Shorthand != "" {
			lines = append(lines, "flag "+cmd.CommandPath()+" -"+f.Shorthand)
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, flagsOf(sub)...)
	}
	return lines
}

func keysOf(t reflect.Type, prefix string) (lines []string) {
	if t.Kind() == reflect.Slice {
		return keysOf(t.Elem(), prefix)
	}
	if t.Kind() != reflect.Struct || reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return nil
	}
	for _, field := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
			lines = append(append(lines, "key "+prefix+key), keysOf(field.Type, prefix+key+".")...)
		}
	}
	return lines
}

// metricsOf reads the manual's table, which a test of the daemon holds to the code.
func metricsOf(page string) (lines []string) {
	for row := range strings.Lines(page) {
		if cells := strings.Split(row, " | "); strings.HasPrefix(row, "| `chestore_") {
			name := strings.Trim(cells[0], "|` ")
			lines = append(lines, "metric "+name+" "+cells[1])
			for label := range strings.FieldsSeq(strings.ReplaceAll(cells[2], ",", "")) {
				lines = append(lines, "label "+name+" "+label)
			}
		}
	}
	return lines
}

func TestNoReleasedFlagKeyOrMetricIsLost(t *testing.T) {
	page, err1 := os.ReadFile("../../docs/metrics.md")
	released, err2 := os.ReadFile("testdata/released.txt")
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	present := slices.Concat(flagsOf(newRootCommand()), keysOf(reflect.TypeFor[config.Config](), ""), metricsOf(string(page)))
	for line := range strings.Lines(string(released)) {
		line = strings.TrimSpace(line)
		if !slices.Contains(present, line) {
			t.Errorf("lost: %s", line)
		}
	}
}
