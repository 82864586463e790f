package input

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A Document is a YAML file whose values can be found and changed before it
// is decoded. A path such as "levels.edge.count" names a value: each step is a
// key, or in a list an item's name or its number from 1.
//
// Deprecated: only chestore itself needs it.
type Document struct{ root *yaml.Node }

// DecodeDocument is [DecodeYAML] for a document.
//
// Deprecated: only chestore itself needs it.
func DecodeDocument[T any](d Document, into *T) error {
	if err := (checker{}).value(d.root, reflect.TypeFor[T](), "the file"); err != nil {
		return err
	}
	return d.root.Decode(into)
}

// Line is where the value at path is written, or else the nearest one around it.
func (d Document) Line(path string) int {
	node, line := d.root, d.root.Line
	for step := range strings.SplitSeq(path, ".") {
		node = unalias(node)
		at := childIndex(node, step)
		if at < 0 {
			break
		}
		line = node.Content[at].Line
		if node.Kind == yaml.MappingNode {
			line = node.Content[at-1].Line
		}
		node = node.Content[at]
	}
	return line
}

// Set puts a value, written in YAML, at path. It adds the keys that are missing.
func (d Document) Set(path, value string) error {
	parsed, err := ParseDocument([]byte(value))
	if err != nil {
		return err
	}
	node := d.root
	for step := range strings.SplitSeq(path, ".") {
		if node.Kind == yaml.AliasNode { // what it refers to stays as it is
			*node = *cloneAt(node.Alias, node.Line)
		}
		if node.ShortTag() == "!!null" {
			*node = yaml.Node{Kind: yaml.MappingNode, Line: node.Line}
		}
		at := childIndex(node, step)
		switch {
		case at >= 0:
		case node.Kind == yaml.SequenceNode:
			return fmt.Errorf("the list has no item %q: %s", step, Suggest(step, itemNames(node)))
		case node.Kind != yaml.MappingNode:
			return fmt.Errorf("%q is a single value, with no key %q", node.Value, step)
		default:
			key := &yaml.Node{Kind: yaml.ScalarNode, Value: step, Line: node.Line}
			node.Content = append(node.Content, key, &yaml.Node{Kind: yaml.MappingNode, Line: node.Line})
			at = len(node.Content) - 1
		}
		node = node.Content[at]
	}
	*node = *cloneAt(parsed.root, node.Line)
	return nil
}

// SamePath reports whether two paths differ only in how their keys are spelt.
//
// Deprecated: only chestore itself needs it.
func SamePath(a, b string) bool { return foldKey(a) == foldKey(b) }

func unalias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func cloneAt(node *yaml.Node, line int) *yaml.Node {
	clone := *node
	clone.Line, clone.Content = line, nil
	for _, child := range node.Content {
		clone.Content = append(clone.Content, cloneAt(child, line))
	}
	return &clone
}

// childIndex is the place in node.Content of the value that step names, or -1.
func childIndex(node *yaml.Node, step string) int {
	if node.Kind == yaml.SequenceNode {
		if n, err := strconv.Atoi(step); err == nil && 1 <= n && n <= len(node.Content) {
			return n - 1
		}
		return slices.Index(itemNames(node), step)
	}
	for i := 0; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
		if SamePath(node.Content[i].Value, step) {
			return i + 1
		}
	}
	return -1
}

func itemNames(list *yaml.Node) []string {
	names := make([]string, len(list.Content))
	for i, item := range list.Content {
		names[i] = strconv.Itoa(i + 1)
		item = unalias(item)
		if item.Kind == yaml.MappingNode {
			if at := childIndex(item, "name"); at >= 0 {
				names[i] = item.Content[at].Value
			}
		}
	}
	return names
}
