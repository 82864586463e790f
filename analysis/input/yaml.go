package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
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
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document yaml.Node
	if err := decoder.Decode(&document); err != nil {
		if errors.Is(err, io.EOF) {
			return nil
		}
		return syntaxError(err, text)
	}
	for {
		var next yaml.Node
		if err := decoder.Decode(&next); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return syntaxError(err, text)
		}
		if next.Content[0].ShortTag() != "!!null" {
			return fmt.Errorf("line %d: a second document starts here; want only one", next.Line)
		}
	}
	if err := (checker{}).value(document.Content[0], reflect.TypeFor[T](), "the file"); err != nil {
		return err
	}
	return document.Decode(into)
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
