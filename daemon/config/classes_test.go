package config

import (
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/ndn"
)

func TestAutomaticPoolsStartWithEqualPartsOfWhatFixedOnesLeave(t *testing.T) {
	c := Default(1)
	c.Memory = 1_000_000
	c.Classes = []Class{
		{Name: "fixed", Prefixes: []ndn.Name{ndn.MustParseName("/a")}, Memory: 400_000},
		{Name: "moving", Prefixes: []ndn.Name{ndn.MustParseName("/b")}, AutoMemory: true},
	}
	want := []analysis.Pool{{Memory: 300_000, Shared: true, Auto: true}, {Memory: 400_000}, {Memory: 300_000, Auto: true}}
	if got := c.Divide().Pools; !slices.Equal(got, want) || c.Check() != nil {
		t.Errorf("the pools are %+v: %v", got, c.Check())
	}
	for words, change := range map[string]func(){
		"not a full packet each": func() { c.Memory = 401_000 },
		"only without a flash":   func() { c.Flash, c.FlashDir = 1<<30, t.TempDir() },
	} {
		change()
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q in the error: %v", words, err)
		}
	}
}
