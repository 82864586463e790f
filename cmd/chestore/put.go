//go:build !small

package main

import (
	"fmt"
	"math"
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
	mtu       mtuFlag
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
	p.mtu.register(flags)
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
	p.options.Key, err = readKey(p.keyFile)
	if err != nil {
		return err
	}
	if p.keyFile != "" && contains(path, p.keyFile) {
		return fmt.Errorf("the key %s would be published with %s: keep it elsewhere", p.keyFile, path)
	}
	p.options.ChunkSize = int(min(p.chunk, math.MaxInt))
	publisher, err := chunking.NewPublisher(cmd.Context(), name, path, p.options)
	if err != nil {
		return err
	}
	defer publisher.Close()

	c := client.New(client.Serve(publisher.Respond), clientLog(cmd))
	c.MTU = int(p.mtu)
	defer c.Close()
	f, err := onceListening(cmd.Context(), func() (*face.Face, error) { return c.Connect(cmd.Context(), forwarder) })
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
