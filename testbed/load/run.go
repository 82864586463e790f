package load

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/chestore/chestore/ndn/client"
)

// sweepsPerTimeout is how finely timeouts are kept.
const sweepsPerTimeout = 2 * nackPatience

// run is the state of one call of [Consumer.Run].
type run struct {
	tally
	limit     Limit
	start     time.Duration
	firstTime time.Duration // the simulated time of the first request
	begun     uint64
	nextSweep time.Duration
	full      bool  // the window, rather than the clock, holds the next request back
	draining  bool  // no further request is to begin
	err       error // ends the run at once

	failedInARow int
	trouble      error // the latest reason for a retry
}

func (r *run) stop(err error) {
	r.draining = true
	if r.err == nil {
		r.err = err
	}
}

// Run sends requests up to the limit, waits for their answers, and reports on
// them. A later run continues the workload, so a first one serves as a warm-up.
// The result covers what was done even if there is an error.
func (c *Consumer) Run(ctx context.Context, limit Limit) (Result, error) {
	c.mu.Lock()
	r := &run{limit: limit, trouble: client.ErrTimeout}
	r.open(c.source.Classes(), c.cfg.Origin)
	r.start, c.run = c.now(), r
	timer := time.NewTimer(0)
	defer timer.Stop()
	for sleep := c.step(); !c.finished(); sleep = c.step() {
		c.unlock()
		timer.Reset(sleep)
		select {
		case <-timer.C:
		case <-c.wake:
		case <-ctx.Done():
		}
		c.mu.Lock()
		if ctx.Err() != nil {
			r.stop(ctx.Err())
		}
	}
	defer c.unlock()
	c.run = nil
	c.window.reset()
	return r.result(c.now() - r.start), r.err
}

func (c *Consumer) finished() bool { return c.run.err != nil || c.run.draining && c.window.used == 0 }

func (c *Consumer) paced() bool { return c.cfg.Rate > 0 || c.cfg.Speed > 0 }

// step does what the clock has made due, and returns the time until there is more.
func (c *Consumer) step() time.Duration {
	r, now := c.run, c.now()
	if now >= r.nextSweep {
		c.sweep(now)
		r.nextSweep = now + c.cfg.Timeout/sweepsPerTimeout
	}
	c.fill(now)
	if r.draining || r.full {
		return r.nextSweep - now
	}
	return min(r.nextSweep, c.due(now)) - now
}

// fill begins requests until the window is full or the next is not yet due.
func (c *Consumer) fill(now time.Duration) {
	r := c.run
	for c.peek(now) {
		due := c.due(now)
		if due > now {
			r.full = false
			return
		}
		if c.window.used == c.window.size {
			r.full = true
			return
		}
		// Waiting for room is part of the latency; a late timer of ours is not.
		if !r.full {
			due = now
		}
		if err := c.begin(now, due); err != nil {
			r.stop(err)
		}
	}
}

// peek reports whether the run has another request, which is then c.next.
func (c *Consumer) peek(now time.Duration) bool {
	r := c.run
	if r.limit.Requests > 0 && r.begun >= r.limit.Requests || r.limit.Duration > 0 && now-r.start >= r.limit.Duration {
		r.draining = true
	}
	if !r.draining && !c.peeked {
		var err error
		c.next, err = c.source.Next()
		switch {
		case err == nil:
			c.peeked = true
		case errors.Is(err, io.EOF):
			r.draining = true
		default:
			r.stop(err)
		}
	}
	if r.begun == 0 {
		r.firstTime = c.next.Time
	}
	return !r.draining
}

// due is when c.next is to be sent.
func (c *Consumer) due(now time.Duration) time.Duration {
	const never = 1 << 62
	switch r := c.run; {
	case c.cfg.Rate > 0:
		return r.start + time.Duration(min(float64(r.begun)*float64(time.Second)/c.cfg.Rate, never))
	case c.cfg.Speed > 0:
		return r.start + time.Duration(min(float64(c.next.Time-r.firstTime)/c.cfg.Speed, never))
	}
	return now
}
