//go:build !small

package main

import (
	"fmt"
	"path/filepath"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/chunking"
)

// readKey returns nil for an empty path.
func readKey(path string) (*chunking.Key, error) {
	if path == "" {
		return nil, nil
	}
	text, err := input.ReadText(path)
	if err != nil {
		return nil, err
	}
	key, err := chunking.ParseKey(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

// contains reports whether path is the file, or a folder above it.
func contains(path, file string) bool {
	resolve := func(p string) string {
		p, _ = filepath.Abs(p)
		p, _ = filepath.EvalSymlinks(p)
		return p
	}
	relative, err := filepath.Rel(resolve(path), resolve(file))
	return err == nil && filepath.IsLocal(relative)
}
