package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ReadYAML decodes a YAML or JSON file over *into, whose fields keep their
// values where the file is silent. See [DecodeYAML].
func ReadYAML[T any](path string, into *T) error {
	text, err := ReadText(path)
	if err != nil {
		return err
	}
	if err := DecodeYAML(text, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// DecodeYAML decodes one document of clean UTF-8 over *into. Keys match the
// fields' yaml tags in any letter case, with "-", "_" or nothing between words.
// An unknown or repeated key, or a value of the wrong kind, is an error that
// names its line.
func DecodeYAML[T any](text []byte, into *T) error {
	d, err := ParseDocument(text)
	if err != nil {
		return err
	}
	return DecodeDocument(d, into)
}

// ParseDocument reads one document of clean UTF-8. An empty text has no keys.
//
// Deprecated: only chestore itself needs it.
func ParseDocument(text []byte) (Document, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	d := Document{&yaml.Node{Kind: yaml.MappingNode, Line: 1}}
	for first := true; ; first = false {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF):
			return d, nil
		case err != nil:
			return Document{}, syntaxError(err, text)
		case first:
			d.root = next.Content[0]
		case next.Content[0].ShortTag() != "!!null":
			return Document{}, fmt.Errorf("line %d: a second document starts here; want only one", next.Line)
		}
	}
}

func syntaxError(err error, text []byte) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	for _, usual := range [][2]string{
		{"\n\t", "YAML is indented with spaces, not tabs"},
		{"\u00a0", "the file has a non-breaking space: retype it as a plain one"},
		{"```", "remove the lines of ``` around the text"},
	} {
		if bytes.Contains(text, []byte(usual[0])) {
			message += " (" + usual[1] + ")"
		}
	}
	return errors.New(message)
}
