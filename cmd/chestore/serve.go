package main

import (
	"encoding/json"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the caching forwarder",
		Long: `Run the caching forwarder until it is interrupted.

Flags beat CHESTORE_* variables, which beat the file. SIGHUP reads the file
again and keeps what is cached. With no settings it listens on loopback only.`,
		Example: `  chestore serve --memory 1GiB --upstream tcp://core.example.net:6363
  chestore serve --config /etc/chestore/chestore.yaml`,
		Args: cobra.NoArgs,
	}
	config.AddFlags(cmd.Flags())
	asJSON := cmd.Flags().Bool("json", false, "once ready, print the bound addresses as one line of JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return serve(cmd, *asJSON) }
	return cmd
}

func serve(cmd *cobra.Command, asJSON bool) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	c, err := config.Load(cmd.Flags())
	if err != nil {
		return err
	}
	var level slog.LevelVar
	_ = level.UnmarshalText([]byte(c.LogLevel)) // Load has checked it
	log := newLogger(cmd.ErrOrStderr(), c.LogFormat, &level)
	d, err := daemon.Start(c, daemon.Options{Log: log, Version: cmd.Root().Version})
	if err != nil {
		return err
	}
	if asJSON {
		_ = json.NewEncoder(cmd.OutOrStdout()).Encode(d.Addresses()) // nobody need be reading
	}
	for {
		select {
		case <-cmd.Context().Done():
			log.Info("stopping")
			return d.Close()
		case <-hangups:
			if c, err = config.Load(cmd.Flags()); err == nil {
				err = d.Reload(c)
			}
			if err != nil {
				log.Error("not reloaded; the old settings stay", "reason", err)
			} else {
				_ = level.UnmarshalText([]byte(c.LogLevel))
			}
		}
	}
}

func newLogger(w io.Writer, format string, level slog.Leveler) *slog.Logger {
	if format == "json" {
		return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
}
