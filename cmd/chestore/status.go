package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

type statusFlags struct {
	address     daemonAddress
	json, watch bool
	interval    time.Duration
}

func newStatusCommand() *cobra.Command {
	var s statusFlags
	cmd := &cobra.Command{
		Use:   "status [HOST[:PORT]]",
		Short: "Show a daemon's measured and predicted hits, and what explains the gap",
		Example: `  chestore status
  chestore status cache1.example.net --watch`,
		Args: cobra.MaximumNArgs(1),
		RunE: s.run,
	}
	flags := cmd.Flags()
	flags.Var(&s.address, "from", "the daemon's address (default $CHESTORE_HTTP, or "+config.DefaultHTTP+")")
	alias(flags, "from", "http")
	flags.BoolVar(&s.json, "json", false, "print everything that the daemon reports, as JSON")
	flags.BoolVarP(&s.watch, "watch", "w", false, "show it again and again, until interrupted; with --json, one line each time")
	flags.DurationVar(&s.interval, "interval", 2*time.Second, "the wait between the looks of --watch")
	return cmd
}

func (s *statusFlags) run(cmd *cobra.Command, args []string) error {
	if err := s.address.Set(cmp.Or(append(args, string(s.address), os.Getenv("CHESTORE_HTTP"), config.DefaultHTTP)...)); err != nil {
		return err
	}
	if s.interval <= 0 {
		return fmt.Errorf("--interval is %v: want a time above 0, such as 2s", s.interval)
	}
	status, err := daemon.FetchStatus(cmd.Context(), string(s.address))
	switch {
	case err != nil:
		return err
	case s.watch || cmd.Flags().Changed("interval"):
		return s.keepWatching(cmd, status)
	case s.json:
		return printJSON(cmd.OutOrStdout(), status)
	}
	return status.WriteText(cmd.OutOrStdout())
}

// keepWatching outlasts a daemon's restart.
func (s *statusFlags) keepWatching(cmd *cobra.Command, status *daemon.Status) error {
	ctx := cmd.Context()
	var trouble error
	for tick := time.Tick(s.interval); ctx.Err() == nil; {
		if trouble != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), time.Now().Format(time.TimeOnly), trouble)
		} else if err := s.show(cmd.OutOrStdout(), status); err != nil {
			return err
		}
		select {
		case <-tick:
			status, trouble = daemon.FetchStatus(ctx, string(s.address))
		case <-ctx.Done():
		}
	}
	return nil
}

// show writes one look at once, so that a terminal does not flicker.
func (s *statusFlags) show(w io.Writer, status *daemon.Status) error {
	if s.json {
		return json.NewEncoder(w).Encode(status)
	}
	var screen bytes.Buffer
	if isTerminal(w) {
		const homeAndClear = "\x1b[H\x1b[2J"
		screen.WriteString(homeAndClear)
	}
	if err := status.WriteText(&screen); err != nil {
		return err
	}
	fmt.Fprintf(&screen, "\n%s at %s, every %v; Ctrl-C stops\n\n", s.address, time.Now().Format(time.TimeOnly), s.interval)
	_, err := screen.WriteTo(w)
	return err
}

// daemonAddress is where a daemon serves HTTP. It takes a URL, a host, a port, or both of those.
type daemonAddress string

func (a *daemonAddress) String() string { return string(*a) }
func (*daemonAddress) Type() string     { return "address" }

func (a *daemonAddress) Set(text string) error {
	defaultHost, defaultPort, _ := net.SplitHostPort(config.DefaultHTTP)
	scheme, _, isURL := strings.Cut(text, "://")
	host, port, err := net.SplitHostPort(text)
	switch _, notPort := strconv.ParseUint(text, 10, 16); {
	case isURL && !strings.HasPrefix(strings.ToLower(scheme), "http"):
		return fmt.Errorf("%s is the address of a face: want the daemon's --http address, such as %s", text, config.DefaultHTTP)
	case isURL || strings.Contains(text, "/"):
		*a = daemonAddress(text)
		return nil
	case notPort == nil:
		port = text
	case err != nil:
		host = strings.Trim(text, "[]")
	}
	*a = daemonAddress(net.JoinHostPort(cmp.Or(host, defaultHost), cmp.Or(port, defaultPort)))
	return nil
}
