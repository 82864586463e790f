package input

import (
	"encoding"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// A checker walks a document beside the type that it will be decoded into. It
// respells keys as the type has them, and finds what the decoder would pass
// over or report without a line. It remembers where it has been, so aliases
// cannot multiply the work.
type checker map[visit]bool

type visit struct {
	node *yaml.Node
	into reflect.Type
}

func (c checker) value(node *yaml.Node, into reflect.Type, key string) error {
	node = unalias(node)
	for into.Kind() == reflect.Pointer {
		into = into.Elem()
	}
	if c[visit{node, into}] || node.ShortTag() == "!!null" || into == reflect.TypeFor[yaml.Node]() {
		return nil
	}
	c[visit{node, into}] = true
	switch kind := into.Kind(); {
	case decodesItself(into):
	case kind == reflect.Struct && node.Kind == yaml.MappingNode:
		return c.fields(node, into)
	case kind == reflect.Map && node.Kind == yaml.MappingNode:
		for pair := range slices.Chunk(node.Content, 2) {
			if err := c.value(pair[1], into.Elem(), pair[0].Value); err != nil {
				return err
			}
		}
		return nil
	case kind == reflect.Slice && node.Kind == yaml.SequenceNode:
		return c.each(node.Content, into.Elem(), key)
	}
	if err := checkLeaf(node, into); err != nil {
		return fmt.Errorf("line %d: %s: %w", node.Line, key, err)
	}
	return nil
}

func (c checker) each(nodes []*yaml.Node, into reflect.Type, key string) error {
	for _, node := range nodes {
		if err := c.value(node, into, key); err != nil {
			return err
		}
	}
	return nil
}

func (c checker) fields(mapping *yaml.Node, into reflect.Type) error {
	types := fieldTypes(into)
	known := slices.Collect(maps.Keys(types))
	lines := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, values, want := pair[0], pair[1:], into
		if key.ShortTag() != "!!merge" {
			i := slices.IndexFunc(known, func(name string) bool { return SamePath(name, key.Value) })
			if i < 0 {
				return fmt.Errorf("line %d: unknown key %.60q: %s", key.Line, key.Value, Suggest(key.Value, known))
			}
			key.Value, want = known[i], types[known[i]]
		} else if pair[1].Kind == yaml.SequenceNode {
			values = pair[1].Content
		}
		if first, repeated := lines[key.Value]; repeated {
			return fmt.Errorf("line %d: key %q is already set on line %d", key.Line, key.Value, first)
		}
		lines[key.Value] = key.Line
		if err := c.each(values, want, key.Value); err != nil {
			return err
		}
	}
	return nil
}

// fieldTypes maps the keys of a struct, inlined ones included, to their types.
func fieldTypes(t reflect.Type) map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		switch {
		case strings.Contains(options, "inline") && field.Type.Kind() == reflect.Struct:
			maps.Copy(types, fieldTypes(field.Type))
		case name == "-" || !field.IsExported():
		case name == "":
			types[strings.ToLower(field.Name)] = field.Type
		default:
			types[name] = field.Type
		}
	}
	return types
}

func decodesItself(t reflect.Type) bool {
	t = reflect.PointerTo(t)
	return t.Implements(reflect.TypeFor[yaml.Unmarshaler]()) || t.Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func checkLeaf(node *yaml.Node, into reflect.Type) error {
	value := reflect.New(into)
	if text, ok := reflect.TypeAssert[encoding.TextUnmarshaler](value); ok && node.Kind == yaml.ScalarNode {
		// The decoder would read a bare number by itself, unchecked.
		node.Tag = "!!str"
		return text.UnmarshalText([]byte(node.Value))
	}
	if numeric := value.Elem().CanFloat() || value.Elem().CanInt() || value.Elem().CanUint(); numeric && node.Kind == yaml.ScalarNode {
		node.Tag, node.Style = "", 0 // a number in quotes is still a number
		if into != reflect.TypeFor[time.Duration]() {
			node.Value = plainNumber(node.Value)
		}
	}
	err := node.Decode(value.Interface())
	if err == nil && node.ShortTag() == "!!null" {
		err = &yaml.TypeError{} // it was "", which is no number
	}
	if _, wrongKind := errors.AsType[*yaml.TypeError](err); err != nil && !wrongKind {
		return err
	}
	var number float64
	truncated := (value.Elem().CanInt() || value.Elem().CanUint()) && node.Decode(&number) == nil && number != math.Trunc(number)
	switch {
	case err == nil && !truncated:
		return nil
	case node.Kind == yaml.ScalarNode:
		return fmt.Errorf("want %s, not %.60q", describe(into), node.Value)
	}
	return fmt.Errorf("want %s", describe(into))
}

func describe(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Duration]():
		return "a duration such as 90s or 2h"
	case decodesItself(t) || t.Kind() == reflect.String:
		return "a single value"
	case zero.CanInt():
		return "a whole number"
	case zero.CanUint():
		return "a whole number, 0 or more"
	case zero.CanFloat():
		return "a number such as 0.8 or 1e6"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return "a list such as [a, b]"
	}
	return `"key: value" lines`
}
