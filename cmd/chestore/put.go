package main

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

type putFlags struct {
	forwarder forwarderFlag
	options   chunking.PublishOptions
	chunk     input.Size
	keyFile   string
	json      bool
}

func newPutCommand() *cobra.Command {
	p := putFlags{chunk: chunking.DefaultChunkSize}
	cmd := &cobra.Command{
		Use:   "put NAME FILE|FOLDER",
		Short: "Publish a file or a folder until interrupted",
		Long: `Put registers NAME at the forwarder and serves the file, or each file in the
folder as NAME/PATH, as versioned and signed segments. It reads from disk on
demand, and a file that changes gets a new version.`,
		Example: `  chestore put /example/film film.mp4
  chestore put /example/site ./public --key private.pem`,
		Args: wantArgs(2, "a name and a file or folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return p.run(cmd, args[0], args[1]) },
	}
	flags := cmd.Flags()
	p.forwarder.register(flags)
	flags.Var(&p.chunk, "chunk", "the size of a segment's content")
	flags.DurationVar(&p.options.Freshness, "freshness", 10*time.Second, "how long a cached segment answers MustBeFresh")
	flags.IntVar((*int)(&p.options.Convention), "convention", int(chunking.Current), "the `revision` of the naming conventions: 1, 2 or 3")
	flags.StringVar(&p.keyFile, "key", "", "sign with the ECDSA private key in this PEM `file`, instead of a SHA-256 digest")
	flags.BoolVar(&p.json, "json", false, "print the line that says it is ready as JSON")
	return cmd
}

func (p *putFlags) run(cmd *cobra.Command, uri, path string) error {
	name, err := ndn.ParseName(uri)
	if err != nil {
		return fmt.Errorf("%w; the name comes before the file", err)
	}
	forwarder, err := p.forwarder.uri()
	if err != nil {
		return err
	}
	if p.options.Key, err = readKey(p.keyFile); err != nil {
		return err
	}
	if p.keyFile != "" && within(path, p.keyFile) {
		return fmt.Errorf("the key %s would be published with %s: keep it elsewhere", p.keyFile, path)
	}
	p.options.ChunkSize = int(min(p.chunk, 1<<30))
	publisher, err := chunking.NewPublisher(cmd.Context(), name, path, p.options)
	if err != nil {
		return err
	}
	defer publisher.Close()

	c := client.New(client.Serve(publisher.Respond), clientLog(cmd))
	defer c.Close()
	f, err := c.Connect(cmd.Context(), forwarder)
	if err != nil {
		return err
	}
	if err := c.Register(cmd.Context(), f, name); err != nil {
		return err
	}
	ready := struct {
		Name      ndn.Name `json:"name"`
		Path      string   `json:"path"`
		Forwarder face.URI `json:"forwarder"`
	}{name, path, forwarder}
	if err := printLine(cmd.OutOrStdout(), p.json, ready, fmt.Sprintf("serving %s as %v at %v", path, name, forwarder)); err != nil {
		return err
	}
	<-cmd.Context().Done()
	return nil
}

// within reports whether file is, or lies under, the given path.
func within(path, file string) bool {
	resolve := func(p string) string {
		p, _ = filepath.Abs(p)
		p, _ = filepath.EvalSymlinks(p)
		return p
	}
	relative, err := filepath.Rel(resolve(path), resolve(file))
	return err == nil && filepath.IsLocal(relative)
}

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

// wantArgs says what the arguments are, where cobra would only count them.
func wantArgs(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("%s takes %s: %s", cmd.Name(), what, cmd.UseLine())
		}
		return nil
	}
}
