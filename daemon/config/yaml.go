package config

import (
	"fmt"
	"reflect"
	"slices"

	"go.yaml.in/yaml/v3"
)

// UnmarshalYAML reads settings that are part of a larger file, such as a
// testbed's scenario, over those in c. It does not call [Config.Check].
func (c *Config) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.MappingNode {
		return fmt.Errorf(`line %d: want a daemon's settings as "key: value" lines`, node.Line)
	}
	// One key at a time, so that an error has its line.
	for pair := range slices.Chunk(node.Content, 2) {
		var settings map[string]any
		err := (&yaml.Node{Kind: yaml.MappingNode, Content: pair}).Decode(&settings)
		if err == nil {
			settings, err = respell(settings, reflect.TypeFor[Config]())
		}
		if err == nil {
			err = decode(settings, c)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", pair[0].Line, err)
		}
	}
	c.foldCase()
	return nil
}
