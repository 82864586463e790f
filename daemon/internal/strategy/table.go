package strategy

import (
	"bytes"
	"maps"
	"slices"

	"github.com/chestore/chestore/daemon/internal/prefixes"
	"github.com/chestore/chestore/ndn"
)

// Choice gives a strategy to the names under a prefix.
type Choice struct {
	Prefix   ndn.Name
	Strategy Strategy
}

// Table tells each name's strategy. The zero value gives all the default. The
// caller does the locking.
type Table struct {
	configured []Choice
	// commanded beats configured, and outlasts a reload. Unset leaves nil in it
	// for a prefix that is configured.
	commanded map[string]Strategy
	inForce   prefixes.Map[Strategy]
}

// maxCommanded bounds the table.
const maxCommanded = 4096

// For is the strategy of a name.
func (t *Table) For(name ndn.Name) Strategy {
	if s := t.inForce.Longest(name); s != nil {
		return s
	}
	return Default()
}

// Configure replaces the choices of the configuration, and undoes any Unset.
func (t *Table) Configure(choices []Choice) {
	t.configured = choices
	maps.DeleteFunc(t.commanded, func(_ string, s Strategy) bool { return s == nil })
	t.rebuild()
}

// Set makes a choice, and reports whether there was room.
func (t *Table) Set(prefix ndn.Name, s Strategy) bool {
	if _, known := t.commanded[string(prefix)]; !known && len(t.commanded) >= maxCommanded {
		return false
	}
	t.command(prefix, s)
	t.inForce.Set(prefix, s)
	return true
}

// Unset leaves the names under a prefix to the choice for a shorter one.
func (t *Table) Unset(prefix ndn.Name) {
	delete(t.commanded, string(prefix))
	if slices.ContainsFunc(t.configured, func(c Choice) bool { return c.Prefix.Equal(prefix) }) {
		t.command(prefix, nil)
	}
	t.rebuild()
}

func (t *Table) command(prefix ndn.Name, s Strategy) {
	if t.commanded == nil {
		t.commanded = map[string]Strategy{}
	}
	t.commanded[string(prefix)] = s
}

// Choices lists those in force, in the order of their prefixes.
func (t *Table) Choices() (choices []Choice) {
	merged := map[string]Strategy{"": Default()}
	for _, c := range t.configured {
		merged[string(c.Prefix)] = c.Strategy
	}
	maps.Copy(merged, t.commanded)
	for prefix, s := range merged {
		if s != nil {
			choices = append(choices, Choice{append(ndn.Name{}, prefix...), s})
		}
	}
	slices.SortFunc(choices, func(a, b Choice) int { return bytes.Compare(a.Prefix, b.Prefix) })
	return choices
}

func (t *Table) rebuild() {
	t.inForce = prefixes.Map[Strategy]{}
	for _, c := range t.Choices() {
		t.inForce.Set(c.Prefix, c.Strategy)
	}
}
