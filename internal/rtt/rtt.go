// Package rtt estimates how long an answer takes, as TCP does (RFC 6298).
package rtt

import "time"

// Estimator follows one path's round trips. The zero value has seen none. It
// is not safe for concurrent use.
type Estimator struct{ smoothed, variation time.Duration }

// Add takes one round trip.
func (e *Estimator) Add(sample time.Duration) {
	sample = max(sample, 1)
	if !e.Known() {
		e.smoothed, e.variation = sample, sample/2
	}
	e.variation += ((e.smoothed - sample).Abs() - e.variation) / 4
	e.smoothed += (sample - e.smoothed) / 8
}

// Known reports whether there has been a round trip.
func (e *Estimator) Known() bool { return e.smoothed > 0 }

// Mean is the smoothed round trip.
func (e *Estimator) Mean() time.Duration { return e.smoothed }

// Limit is a time that few round trips exceed. It is at least margin above the mean.
func (e *Estimator) Limit(margin time.Duration) time.Duration {
	return e.smoothed + max(4*e.variation, margin)
}
