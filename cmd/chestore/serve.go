package main

import (
	"encoding/json"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [FILE]",
		Short: "Run the caching forwarder",
		Long: `Run the caching forwarder until it is interrupted.

Flags beat CHESTORE_* variables, which beat the file. SIGHUP reads the file
again and keeps what is cached. With no settings it listens on loopback only.`,
		Example: `  chestore serve --memory 1GiB --upstream tcp://core.example.net:6363
  chestore serve /etc/chestore/chestore.yaml`,
		Args: configFileArg,
	}
	config.AddFlags(cmd.Flags())
	asJSON := cmd.Flags().Bool("json", false, "once ready, print the bound addresses as one line of JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return serve(cmd, *asJSON) }
	return cmd
}

// service is the daemon, with the settings that belong to the whole process.
type service struct {
	daemon *daemon.Daemon
	log    *slog.Logger
	level  slog.LevelVar
	memory memoryGovernor
}

func serve(cmd *cobra.Command, asJSON bool) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	c, err := config.Load(cmd.Flags())
	if err != nil {
		return err
	}
	s := new(service)
	s.log = newLogger(cmd.ErrOrStderr(), c.LogFormat, &s.level)
	s.configureProcess(&c)
	s.memory.follow(cmd.Context())
	s.daemon, err = daemon.Start(c, daemon.Options{Log: s.log, Version: cmd.Root().Version})
	if err != nil {
		return err
	}
	unmapStartupPages()
	if asJSON {
		_ = json.NewEncoder(cmd.OutOrStdout()).Encode(s.daemon.Addresses()) // nobody need be reading
	}
	notify(s.log, "READY=1")
	for {
		select {
		case <-cmd.Context().Done():
			s.log.Info("stopping")
			notify(s.log, "STOPPING=1")
			return s.daemon.Close()
		case <-hangups:
			s.reload(cmd.Flags())
		}
	}
}

func (s *service) reload(flags *pflag.FlagSet) {
	notify(s.log, reloadingState())
	c, err := config.LoadAgain(flags)
	if err == nil {
		err = s.daemon.Reload(c)
	}
	if err != nil {
		s.log.Error("not reloaded; the old settings stay", "reason", err)
		notify(s.log, "READY=1\nSTATUS=the last reload failed; see the log")
		return
	}
	s.configureProcess(&c)
	notify(s.log, "READY=1\nSTATUS=")
}

func (s *service) configureProcess(c *config.Config) {
	_ = s.level.UnmarshalText([]byte(c.LogLevel)) // Load has checked it
	for _, warning := range c.Warnings() {
		s.log.Warn(warning)
	}
	s.memory.setBudget(int64(c.Memory))
	if ram, full := availableRAM(os.DirFS("/")), residentBound(int64(c.Memory)); ram > 0 && full > ram {
		s.log.Warn("a full store may not fit in the RAM of this machine or control group: lower the memory budget",
			"memory", c.Memory.String(), "may_take", humanize.IBytes(uint64(full)), "ram", humanize.IBytes(uint64(ram)))
	}
}

func newLogger(w io.Writer, format string, level slog.Leveler) *slog.Logger {
	if format == "json" {
		return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
}
