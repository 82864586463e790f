// Package prefixes finds the longest of many prefixes of a name, in a time that
// depends on the name and not on their number.
package prefixes

import "github.com/chestore/chestore/ndn"

// Map gives prefixes their values. The zero value is empty. Only Longest may
// run concurrently.
type Map[V any] struct {
	root   V
	values map[string]V
	// lengths tells which lengths in bytes a prefix has, so that others need no hashing.
	lengths []bool
}

// Set gives a prefix its value. The empty prefix has the zero value until it is set.
func (m *Map[V]) Set(prefix ndn.Name, value V) {
	if len(prefix) == 0 {
		m.root = value
		return
	}
	if m.values == nil {
		m.values = map[string]V{}
	}
	m.values[string(prefix)] = value
	if missing := len(prefix) + 1 - len(m.lengths); missing > 0 {
		m.lengths = append(m.lengths, make([]bool, missing)...)
	}
	m.lengths[len(prefix)] = true
}

// Longest is the value of the longest prefix of a well-formed name.
func (m *Map[V]) Longest(name ndn.Name) V {
	found := m.root
	for rest := name; len(rest) > 0 && len(name)-len(rest)+1 < len(m.lengths); {
		_, rest = rest.First()
		if end := len(name) - len(rest); end < len(m.lengths) && m.lengths[end] {
			if value, ok := m.values[string(name[:end])]; ok {
				found = value
			}
		}
	}
	return found
}
