package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

// subject is a target with the traffic that it gets.
type subject struct {
	*target
	traffic
	responder bool    // it needs no origin
	scraped   *target // may be nil

	origin   *load.Origin
	consumer *load.Consumer
	samples  []sample
}

// sample is one measurement.
type sample struct {
	perSecond, perCPUSecond float64
	latency                 load.Latency
}

// prepare fills the store, and connects the consumer.
func (s *subject) prepare(ctx context.Context) (err error) {
	// A prefix of its own, since another forwarder's store outlives a case.
	prefix := ndn.MustParseName(fmt.Sprintf("/bench/%04x", rand.N(1<<16)))
	class := workload.Class{Objects: s.cached, Size: input.Size(s.size), Zipf: s.zipf}
	switch {
	case s.cached == 0:
		class.Objects, class.Loop = 1e10, true
	case s.sequential:
		class.Objects, class.Size = 1, input.Size(s.cached)*class.Size
	}
	if !s.responder {
		if err := s.fill(ctx, prefix, class); err != nil {
			return err
		}
	}
	uri, _ := s.uri(s.transport)
	config := load.DefaultConfig(uri)
	config.Prefix, config.Window, config.Faces = prefix, s.inFlight, s.faces
	config.Overlap, config.AnyContent = s.allHits(), s.responder
	s.consumer, err = dial(ctx, config, class)
	if err != nil {
		return err
	}
	warmUp := load.Limit{Duration: 300 * time.Millisecond}
	if !s.allHits() {
		warmUp = load.Limit{Requests: missWarmUp}
	}
	_, err = s.consumer.Run(ctx, warmUp)
	return err
}

func (s *subject) fill(ctx context.Context, prefix ndn.Name, class workload.Class) (err error) {
	local, ok := s.uri("tcp", "unix")
	if !ok {
		return errors.New("it needs a tcp or unix address, at which the origin registers")
	}
	s.origin, err = load.StartOrigin(ctx, load.OriginConfig{Prefix: prefix, Register: local, Freshness: time.Hour})
	if err != nil || !s.allHits() {
		return err
	}
	config := load.DefaultConfig(local)
	config.Prefix, class.Loop = prefix, true
	consumer, err := dial(ctx, config, class)
	if err != nil {
		return err
	}
	defer consumer.Close()
	// The second lap hits. In a virtual machine, the kernel's first read of a page may trap to the host.
	_, err = consumer.Run(ctx, load.Limit{Requests: 2 * s.cached})
	return err
}

func dial(ctx context.Context, config load.Config, class workload.Class) (*load.Consumer, error) {
	source, err := workload.New(workload.Spec{Seed: 1, Class: class})
	if err != nil {
		return nil, err
	}
	return load.Dial(ctx, config, source)
}

// measure adds one sample. It refuses a run that was not what its case says.
func (s *subject) measure(ctx context.Context, duration time.Duration) error {
	if s.scraped != nil {
		scraping, stop := context.WithCancel(ctx)
		defer stop()
		go s.scrapeUntilDone(scraping)
	}
	before, beforeErr := s.cpu()
	r, err := s.consumer.Run(ctx, load.Limit{Duration: duration})
	after, afterErr := s.cpu()
	err = errors.Join(err, beforeErr, afterErr)
	switch {
	case err != nil:
		return err
	case r.Failed > 0 || r.Wrong > 0:
		return fmt.Errorf("%d requests failed and %d got wrong bytes", r.Failed, r.Wrong)
	case s.allHits() && r.HitRatio < 0.999:
		return fmt.Errorf("its hit ratio is %.3f: give it a store of at least %d packets", r.HitRatio, s.cached)
	case after == before:
		return fmt.Errorf("process %d used no CPU time: is that the forwarder?", s.pid)
	}
	s.samples = append(s.samples, sample{r.RequestsPerSecond, float64(r.Requests) / (after - before).Seconds(), r.Latency})
	return nil
}

func (s *subject) scrapeUntilDone(ctx context.Context) {
	for tick := time.Tick(50 * time.Millisecond); ctx.Err() == nil; <-tick {
		if response, err := http.Get("http://" + s.scraped.HTTP + "/metrics"); err == nil {
			_, _ = io.Copy(io.Discard, response.Body)
			_ = response.Body.Close()
		}
	}
}

func (s *subject) close() {
	if s.consumer != nil {
		s.consumer.Close()
	}
	if s.origin != nil {
		s.origin.Close()
	}
	s.stop()
}
