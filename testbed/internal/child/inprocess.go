package child

import (
	"errors"
	"log/slog"
	"os"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

// inProcess is a daemon inside this program. It still speaks through sockets.
type inProcess struct {
	*daemon.Daemon
	log *os.File
}

func startInProcess(log *os.File, c config.Config) (Daemon, error) {
	d, err := daemon.Start(c, daemon.Options{Log: slog.New(slog.NewTextHandler(log, nil))})
	if err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return inProcess{d, log}, nil
}

func (inProcess) Pause(bool) error {
	return errors.New("only a process of its own can be stopped: run a binary built for this machine")
}

func (inProcess) Resident() int64 { return 0 }

func (d inProcess) Kill() {
	_ = d.Close() // a kill promises nothing about the store
	_ = d.log.Close()
}
