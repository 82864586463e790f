package main

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
)

// execute runs a command line in this process, and returns its standard output.
func execute(t *testing.T, stdin string, args ...string) ([]byte, error) {
	var stdout bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&stdout)
	root.SetErr(io.Discard)
	err := root.ExecuteContext(t.Context())
	return stdout.Bytes(), err
}

// printed is the output of a command that must succeed, on one line.
func printed(t *testing.T, args ...string) string {
	t.Helper()
	out, err := execute(t, "", args...)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(string(out)), " ")
}

func TestVersionIsThatOfTheRelease(t *testing.T) {
	release = "1.2.3"
	defer func() { release = "" }()
	for _, word := range []string{"--version", "version"} {
		if got := printed(t, word); got != "chestore version 1.2.3" {
			t.Error(got)
		}
	}
}

func TestTheManualPageHasEveryCommand(t *testing.T) {
	page, err := os.ReadFile("../../configs/chestore.1")
	if err != nil {
		t.Fatal(err)
	}
	for _, command := range newRootCommand().Commands() {
		if !bytes.Contains(page, []byte(".TP\n.B "+command.Name()+"\n")) {
			t.Errorf("configs/chestore.1 lacks %s", command.Name())
		}
	}
}
