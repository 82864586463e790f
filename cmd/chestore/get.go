//go:build !small

package main

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
)

type getFlags struct {
	forwarder       forwarderFlag
	options         chunking.FetchOptions
	output, keyFile string
	json            bool
}

func newGetCommand() *cobra.Command {
	var g getFlags
	cmd := &cobra.Command{
		Use:   "get NAME",
		Short: "Fetch a file",
		Long: `Get fetches the latest version of an object, or the version that NAME ends in,
and checks its digests. The file given to --output appears only once it is whole.
After an interruption, the same command resumes where it stopped.`,
		Example: `  chestore get /example/film -o film.mp4
  chestore get /example/site/index.html --key public.pem | less`,
		Args: wantArgs(1, "one name, and a file only after --output"),
		RunE: func(cmd *cobra.Command, args []string) error { return g.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	g.forwarder.register(flags)
	(*mtuFlag)(&g.options.MTU).register(flags)
	flags.StringVarP(&g.output, "output", "o", "", "write to this `file` (default standard output, which is also -)")
	flags.StringVar(&g.keyFile, "key", "", "accept only Data signed by the ECDSA key in this PEM `file`")
	flags.DurationVar(&g.options.Timeout, "timeout", chunking.DefaultTimeout, "give up after this long without progress")
	g.options.MaxWindow = chunking.DefaultMaxWindow
	flags.Var(countFlag(&g.options.MaxWindow), "in-flight", "the most Interests under way")
	alias(flags, "in-flight", "window")
	flags.BoolVar(&g.json, "json", false, "print the summary as JSON; needs --output")
	return cmd
}

func (g *getFlags) run(cmd *cobra.Command, uri string) error {
	if g.output == "" || g.output == "-" {
		return g.toStdout(cmd, uri)
	}
	fetched, err := g.toFile(cmd, uri)
	if err != nil {
		return err
	}
	if g.json {
		return printJSON(cmd.OutOrStdout(), fetched)
	}
	printFetched(cmd.ErrOrStderr(), &fetched)
	return nil
}

func (g *getFlags) toFile(cmd *cobra.Command, uri string) (fetched chunking.Fetched, err error) {
	to, err := findDestination(g.output)
	if err != nil {
		return fetched, err
	}
	if to.isStream() {
		err = to.writeStream(func(w io.Writer) error {
			fetched, err = g.fetch(cmd, uri, w)
			return err
		})
		return fetched, err
	}
	partial, err := to.openPartial()
	if err != nil {
		return fetched, err
	}
	defer io.Closer(partial).Close()
	d := newDownload(partial, g.keyDigest())
	g.options.Resume = d.resume
	fetched, err = g.fetch(cmd, uri, d)
	if err == nil {
		err = d.complete(to)
	}
	switch {
	case errors.Is(err, chunking.ErrDamaged):
		d.discard()
	case err != nil && d.suspend():
		fmt.Fprintf(cmd.ErrOrStderr(), "what has come is kept in %s: run the same command to resume\n", partial.Name())
	}
	return fetched, err
}

// keyDigest tells one key from another, and from none.
func (g *getFlags) keyDigest() string {
	if g.keyFile == "" {
		return ""
	}
	// A key in a pipe can be read only once, so it counts as a new one each time.
	if info, err := os.Stat(g.keyFile); err != nil || !info.Mode().IsRegular() {
		return rand.Text()
	}
	text, _ := input.ReadText(g.keyFile) // the fetch reports a key that cannot be read
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

func (g *getFlags) toStdout(cmd *cobra.Command, uri string) error {
	if g.json {
		return errors.New("--json needs --output FILE, since the content would go to standard output too")
	}
	if g.output == "" && isTerminal(cmd.OutOrStdout()) {
		return errors.New("the content would go to the terminal: give --output FILE, or --output - to see it")
	}
	fetched, err := g.fetch(cmd, uri, cmd.OutOrStdout())
	if err == nil {
		printFetched(cmd.ErrOrStderr(), &fetched)
	}
	return err
}

func (g *getFlags) fetch(cmd *cobra.Command, uri string, w io.Writer) (fetched chunking.Fetched, err error) {
	name, err := ndn.ParseName(uri)
	if err != nil {
		return fetched, err
	}
	forwarder, err := g.forwarder.uri()
	if err != nil {
		return fetched, err
	}
	g.options.Key, err = readKey(g.keyFile)
	if err != nil {
		return fetched, err
	}
	bar := newByteBar(cmd.ErrOrStderr(), "get", -1)
	defer func() { _ = bar.Clear() }()
	g.options.Log = clientLog(cmd)
	g.options.Progress = func(written, size int64) {
		if size > 0 && size != bar.GetMax64() {
			bar.ChangeMax64(size)
		}
		_ = bar.Set64(written)
	}
	ctx := cmd.Context()
	fetched, err = onceListening(ctx, func() (chunking.Fetched, error) { return chunking.Fetch(ctx, forwarder, name, w, g.options) })
	return fetched, cmp.Or(ctx.Err(), err)
}

func printFetched(w io.Writer, f *chunking.Fetched) {
	fmt.Fprintf(w, "%v: %s in %v (%s/s), %d retries", f.Name, humanize.Bytes(uint64(f.Bytes)),
		roundSeconds(f.Seconds), humanize.Bytes(uint64(float64(f.Bytes-f.Resumed)/f.Seconds)), f.Retries)
	if f.Resumed > 0 {
		fmt.Fprintf(w, "; resumed after %s", humanize.Bytes(uint64(f.Resumed)))
	}
	if f.DigestChecked {
		fmt.Fprint(w, "; the file's digest matches")
	}
	if f.Unverified > 0 {
		fmt.Fprint(w, "; signatures not checked without --key")
	}
	fmt.Fprintln(w)
}
