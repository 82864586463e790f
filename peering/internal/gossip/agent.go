package gossip

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/chestore/chestore/ndn/face"
)

const (
	// streamTimeout bounds a join, and with it the wait in Close.
	streamTimeout = 2 * time.Second
	leaveTimeout  = 500 * time.Millisecond
)

// Config is what an agent cannot change while it runs.
type Config struct {
	// Listen is HOST:PORT. Left empty, it is the host of Self at port 7946,
	// or at any port if that one is taken.
	Listen string
	// Self is the face address to tell the others.
	Self face.URI
	// Secret is required off loopback.
	Secret string
	// Group may be empty. Agents of different groups ignore each other.
	Group string
}

// Agent is one node's part in gossip.
type Agent struct {
	config  Config
	address netip.AddrPort
	log     *slog.Logger
	list    *memberlist.Memberlist
	roster  *roster

	seeds   atomic.Pointer[[]string]
	rejoin  chan struct{} // cuts short the wait for the next round of joins
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start listens, and joins the seeds in the background. It calls changed with
// the other members' face addresses whenever they change, one call at a time.
func Start(c Config, seeds []string, logger *slog.Logger, changed func([]face.URI)) (*Agent, error) {
	bind, advertise, err := c.addresses()
	if err != nil {
		return nil, fmt.Errorf("gossip: %w", err)
	}
	if c.Secret == "" && !bind.Addr().IsLoopback() {
		return nil, fmt.Errorf("gossip: %s is not a loopback address, so it needs --gossip-key-file", bind)
	}
	// A new name at each start keeps a restarted node from conflicting with its past.
	a := &Agent{config: c, log: logger, roster: newRoster(rand.Text(), c.Self, changed), rejoin: make(chan struct{}, 1)}
	a.list, err = memberlist.Create(a.settings(bind, advertise))
	if err != nil && c.Listen == "" {
		a.list, err = memberlist.Create(a.settings(netip.AddrPortFrom(bind.Addr(), 0), advertise))
	}
	if err != nil {
		return nil, fmt.Errorf("gossip: cannot listen at %s; choose another address with --gossip: %w", bind, err)
	}
	a.address = addressOf(a.list.LocalNode())
	logger.Info("gossiping", "address", a.address, "encrypted", c.Secret != "")

	var ctx context.Context
	ctx, a.stop = context.WithCancel(context.Background())
	a.seeds.Store(&seeds)
	a.running.Go(func() { a.keepJoining(ctx) })
	return a, nil
}

func (a *Agent) settings(bind netip.AddrPort, advertise netip.Addr) *memberlist.Config {
	c := memberlist.DefaultLANConfig()
	c.Name, c.Label = a.roster.name, "chestore"
	if a.config.Group != "" {
		c.Label += "/" + a.config.Group
	}
	c.BindAddr, c.BindPort = bind.Addr().String(), int(bind.Port())
	c.AdvertiseAddr, c.AdvertisePort = advertise.String(), c.BindPort
	c.TCPTimeout, c.GossipInterval = streamTimeout, 100*time.Millisecond
	c.Delegate, c.Events = a.roster, a.roster
	c.Logger = log.New(logWriter{a.log}, "", 0)
	if a.config.Secret != "" {
		key := sha256.Sum256([]byte(a.config.Secret))
		c.SecretKey = key[:]
	}
	return c
}

// Config is what the agent was started with.
func (a *Agent) Config() Config { return a.config }

// Address is where others can join the agent.
func (a *Agent) Address() netip.AddrPort { return a.address }

// Close tells the others that this node is leaving, and stops. There is no call
// of changed once it has returned.
func (a *Agent) Close() {
	a.stop()
	a.roster.silence()
	if err := errors.Join(a.list.Leave(leaveTimeout), a.list.Shutdown()); err != nil {
		a.log.Debug("gossip: leaving", "reason", err)
	}
	a.running.Wait()
}

// logWriter passes memberlist's lines on as debug messages. Anyone who reaches
// the port can cause its errors, and the agent reports what an operator can mend.
type logWriter struct{ log *slog.Logger }

func (w logWriter) Write(line []byte) (int, error) {
	w.log.Debug("gossip", "message", strings.TrimSpace(string(line)))
	return len(line), nil
}
