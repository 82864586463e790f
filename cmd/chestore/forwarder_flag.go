package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/ndn/face"
)

const (
	// transportVariable is where every NDN application looks for its forwarder.
	transportVariable = "NDN_CLIENT_TRANSPORT"
	defaultForwarder  = "tcp://127.0.0.1:6363"
)

// forwarderFlag is how a client command is told where its forwarder is.
type forwarderFlag string

func (f *forwarderFlag) register(flags *pflag.FlagSet) {
	flags.StringVar((*string)(f), "forwarder", "",
		"the forwarder's `URI`: tcp, udp, unix or ws (default $"+transportVariable+", or else "+defaultForwarder+")")
}

func (f forwarderFlag) uri() (face.URI, error) {
	source, text := "--forwarder", string(f)
	if text == "" {
		source, text = transportVariable, cmp.Or(os.Getenv(transportVariable), defaultForwarder)
	}
	uri, err := face.ParseURI(text)
	if err != nil {
		return uri, fmt.Errorf("%s: %w", source, err)
	}
	return uri, nil
}

// clientLog is where a client command reports trouble that it outlasts.
func clientLog(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}
