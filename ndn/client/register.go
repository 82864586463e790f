package client

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

const (
	commandLifetime = 2 * time.Second
	commandTries    = 3
	// udpRenewal keeps a UDP face from expiring, and finds a forwarder that
	// has restarted, which UDP does not report.
	udpRenewal    = 15 * time.Second
	registerRetry = time.Second
)

// Register has the forwarder send the Interests under prefix to f, which
// [Client.Connect] made. It does so again whenever f has reconnected.
func (c *Client) Register(ctx context.Context, f *face.Face, prefix ndn.Name) error {
	s, _ := c.watch(f)
	err := ErrTimeout
	for try := 0; try < commandTries && errors.Is(err, ErrTimeout); try++ {
		err = c.register(ctx, f, prefix)
	}
	if err == nil {
		c.running.Go(func() { c.keepRegistered(f, prefix, s.connections) })
		return nil
	}
	if !local(f.Remote()) && ctx.Err() == nil {
		err = fmt.Errorf("%w; unless configured otherwise, a forwarder takes prefixes only over a Unix socket or TCP from its own machine", err)
	}
	return fmt.Errorf("register %v at %v: %w", prefix, f.Remote(), err)
}

// keepRegistered starts with the prefix registered on the given connection.
func (c *Client) keepRegistered(f *face.Face, prefix ndn.Name, connection int) {
	var due <-chan time.Time
	for {
		if due == nil && (f.Remote().Transport() == "udp" || f.Remote().Scheme == "ether") {
			due = time.After(udpRenewal)
		}
		s, changed := c.watch(f)
		if s.connections == connection {
			select {
			case <-f.Done():
				return
			case <-changed:
				continue
			case <-due:
			}
		}
		due, connection = nil, s.connections
		if err := c.register(c.ctx, f, prefix); err != nil && c.ctx.Err() == nil {
			c.log.Warn("cannot register; trying again", "prefix", prefix, "error", err)
			due = time.After(registerRetry)
		}
	}
}

func (c *Client) register(ctx context.Context, f *face.Face, prefix ndn.Name) error {
	// The empty name must be present, which a nil one is not.
	name := mgmt.Command("rib", "register", mgmt.Parameters{Name: append(ndn.Name{}, prefix...)})
	if !local(f.Remote()) {
		_, rest := name.First()
		name = append(ndn.MustParseName("/localhop"), rest...)
	}
	_, err := c.Command(ctx, f, name)
	return err
}

// Command sends a management command, such as [mgmt.Command] names, and returns
// the parameters of its reply. A status other than success is an error.
func (c *Client) Command(ctx context.Context, f *face.Face, name ndn.Name) (mgmt.Parameters, error) {
	interest := ndn.Interest{Name: name, MustBeFresh: true, Nonce: rand.Uint32(), Lifetime: commandLifetime}
	wire, _ := interest.AppendSigned(nil, ndn.DigestSigner{}, time.Now())
	data, err := c.express(ctx, f, wire)
	if err != nil {
		return mgmt.Parameters{}, err
	}
	var response mgmt.Response
	if err := response.Parse(data.Content); err != nil {
		return mgmt.Parameters{}, err
	}
	if response.Code < 200 || response.Code > 299 {
		return response.Body, fmt.Errorf("refused with status %d, %.200q", response.Code, response.Text)
	}
	return response.Body, nil
}

// local reports whether a forwarder at this address takes /localhost commands.
func local(forwarder face.URI) bool {
	return forwarder.Scheme == "pipe" || forwarder.Loopback() && (forwarder.Transport() == "unix" || forwarder.Transport() == "tcp")
}
