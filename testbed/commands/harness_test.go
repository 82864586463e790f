package commands

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// writeFile returns the path of a new file.
func writeFile(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// result runs a command with --json.
func result[T any](t *testing.T, args ...string) (value T) {
	t.Helper()
	if err := json.Unmarshal(testkit.Run(t, append(args, "--json")...), &value); err != nil {
		t.Fatal(err)
	}
	return value
}
