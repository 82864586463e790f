package main

import (
	"encoding/json"
	"io"
)

// printJSON writes a command's result in the form that --json asks for.
func printJSON[T any](w io.Writer, result T) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	return enc.Encode(result)
}
