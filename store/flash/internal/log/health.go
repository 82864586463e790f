package log

import (
	"cmp"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
)

const (
	firstRetry = time.Second
	// LastRetry is the longest that a failing device is left alone.
	LastRetry = 30 * time.Second
	// readFailureHolds is how long a failed read marks the device as failing.
	readFailureHolds = time.Minute
	// writeTimeout is how long offers may wait before the device counts as hung.
	writeTimeout = 30 * time.Second
)

// health is what has gone wrong with the device lately.
type health struct {
	writeErr error // until a write succeeds
	retryAt  time.Time
	backoff  time.Duration

	readErr error
	readAt  time.Time
}

func (h *health) failure() error {
	if time.Since(h.readAt) > readFailureHolds {
		return h.writeErr
	}
	return cmp.Or(h.writeErr, h.readErr)
}

// resting reports whether the device is to be left alone after a failed write.
func (h *health) resting() bool { return h.writeErr != nil && time.Now().Before(h.retryAt) }

// writeFailed suspends caching, for longer each time. Only the first failure of a run is logged.
func (s *Store) writeFailed(err error) {
	s.mu.Lock()
	h := &s.health
	first := h.writeErr == nil
	h.writeErr, h.backoff = err, min(max(2*h.backoff, firstRetry), LastRetry)
	h.retryAt = time.Now().Add(h.backoff)
	s.counts.WriteErrors++
	s.mu.Unlock()
	if first {
		s.logger.Error("flash cannot be written; new Data stays in RAM only until it can", "error", err)
	}
}

func (s *Store) writeSucceeded() {
	s.mu.Lock()
	failed := s.health.writeErr != nil
	s.health.writeErr, s.health.backoff = nil, 0
	s.mu.Unlock()
	if failed {
		s.logger.Info("flash can be written again")
	}
}

// ReadFailed marks the device as failing for a while.
func (s *Store) ReadFailed(err error) {
	s.mu.Lock()
	first := time.Since(s.health.readAt) > readFailureHolds
	s.health.readErr, s.health.readAt = err, time.Now()
	s.counts.ReadErrors++
	s.mu.Unlock()
	if first {
		s.logger.Error("flash cannot be read; what it holds is fetched again", "error", err)
	}
}

// CheckWriter reports a writer that has been stuck in the device for long.
func (s *Store) CheckWriter() {
	s.mu.Lock()
	b := s.staging.filling
	hung := len(b.items) > 0 && time.Since(b.since) > writeTimeout && s.health.writeErr == nil
	s.mu.Unlock()
	if hung {
		s.writeFailed(device.ErrHung)
	}
}
