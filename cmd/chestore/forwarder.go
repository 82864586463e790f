//go:build !small

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const (
	// transportVariable is where every NDN application looks for its forwarder.
	transportVariable = "NDN_CLIENT_TRANSPORT"
	defaultForwarder  = "tcp://127.0.0.1:6363"
	// startUpTime is how long a forwarder that was started a moment ago may take to listen.
	startUpTime = 2 * time.Second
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

// onceListening calls connect until it finds something listening, or
// startUpTime has passed. So a command can follow "chestore serve &" at once.
func onceListening[T any](ctx context.Context, connect func() (T, error)) (T, error) {
	for deadline := time.Now().Add(startUpTime); ; time.Sleep(20 * time.Millisecond) {
		result, err := connect()
		switch {
		case !nothingListens(err):
			return result, err
		case ctx.Err() != nil:
			return result, ctx.Err()
		case time.Now().After(deadline):
			return result, fmt.Errorf("%w; is a forwarder running there?", err)
		}
	}
}

// nothingListens tells a closed port, or a Unix socket that is not there.
func nothingListens(err error) bool {
	call, ok := errors.AsType[*os.SyscallError](err)
	return ok && call.Syscall == "connect" && (errors.Is(call, syscall.ECONNREFUSED) || errors.Is(call, syscall.ENOENT))
}

// clientLog is where a client command reports trouble that it outlasts.
func clientLog(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}

// mtuFlag is the largest datagram that a client command sends, or 0 for what fits the path.
type mtuFlag int

func (m *mtuFlag) register(flags *pflag.FlagSet) {
	flags.Var(m, "mtu", "over UDP, send datagrams of at most this many `bytes` (default what fits the route)")
}

func (m *mtuFlag) String() string { return strconv.Itoa(int(*m)) }

func (m *mtuFlag) Type() string { return "int" }

func (m *mtuFlag) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n != 0 && (n < face.MinMTU || n > ndn.MaxPacketSize) {
		return fmt.Errorf("want %d to %d bytes", face.MinMTU, ndn.MaxPacketSize)
	}
	*m = mtuFlag(n)
	return nil
}
