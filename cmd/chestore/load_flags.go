//go:build !small

package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	// defaultLoadRequests ends a synthetic run that was given no limit.
	defaultLoadRequests = 100_000
	// traceInFlight keeps a trace close to its order. Requests under way
	// together share their fetches, as if the cache were that much larger.
	traceInFlight = 8
)

type loadFlags struct {
	forwarder forwarderFlag
	consumer  load.Config
	limit     load.Limit
	warmup    load.Limit
	json      bool

	spec     workload.Spec
	specFile string
	trace    traceFlags

	origin                 load.OriginConfig
	withOrigin, originOnly bool
}

func (l *loadFlags) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	l.forwarder.register(flags)
	(*mtuFlag)(&l.consumer.MTU).register(flags)
	l.consumer = load.DefaultConfig(face.URI{})
	c := &l.consumer
	flags.TextVar(&c.Prefix, "prefix", ndn.MustParseName(workload.DefaultPrefix), "the `name` that all requests are under")
	flags.Var(countFlag(&l.limit.Requests), "requests", "stop after this many requests (default 1e5, or the whole trace)")
	flags.DurationVar(&l.limit.Duration, "duration", 0, "stop after this long")
	flags.Var((*limitFlag)(&l.warmup), "warmup", "first send this many requests, or for this long, without measuring")
	flags.BoolVar(&l.json, "json", false, "print the result as JSON")

	flags.Var(countFlag(&c.Window), "in-flight", "the most Interests under way, over all faces; 8 for a trace that is not paced")
	alias(flags, "in-flight", "window")
	flags.Var(countFlag(&c.Faces), "faces", "the number of connections")
	flags.BoolVar(&c.Overlap, "overlap", false, "repeat a name that is still pending on its face; for runs with nothing but hits")
	flags.Var(amountFlag(&c.Rate), "rate", "send this many Interests a second, instead of keeping the window full")
	flags.Var(factorFlag(&c.Speed), "speed", "follow the trace's or workload's own times, this many times faster; 1 is real time")
	flags.DurationVar(&c.Timeout, "retry-after", c.Timeout, "the wait before a retry")
	alias(flags, "retry-after", "timeout")
	flags.Var(countFlag(&c.Retries), "retries", "the retries before a request has failed")
	flags.BoolVar(&c.MustBeFresh, "must-be-fresh", false, "ask for fresh Data only")

	l.registerWorkload(flags)
	l.trace.register(flags)

	flags.BoolVar(&l.withOrigin, "origin", false, "play the origin too, registered at the forwarder")
	flags.TextVar(&l.origin.Register, "origin-at", face.URI{}, "play the origin too, registered at the forwarder with this `URI`")
	flags.TextVar(&l.origin.Listen, "origin-listen", face.URI{}, "play the origin too, as an upstream that listens on this `URI`")
	flags.BoolVar(&l.originOnly, "origin-only", false, "play only the origin, until interrupted")
	flags.DurationVar(&l.origin.Freshness, "freshness", time.Hour, "how long the origin's Data stays fresh")
}

func (l *loadFlags) registerWorkload(flags *pflag.FlagSet) {
	s := &l.spec
	flags.StringVar(&l.specFile, "workload", "", "read the workload from this YAML `file`")
	flags.Uint64Var(&s.Seed, "seed", 0, "fixes the order of requests")
	flags.Var(countFlag(&s.Objects), "objects", "the size of the catalogue (default 1e4)")
	flags.Float64Var(&s.Zipf, "zipf", 0, "the exponent of popularity; 0 is uniform (default 0.8)")
	flags.BoolVar(&s.Loop, "loop", false, "read the objects in turn, again and again")
	flags.Var(&s.Size, "object-size", "each object's size (default "+workload.DefaultSize.String()+")")
	alias(flags, "object-size", "size")
	flags.Var(&s.MaxSize, "max-object-size", "spread the objects' sizes from --object-size up to this")
	alias(flags, "max-object-size", "max-size")
	flags.Var(&s.Chunk, "chunk", "the size of a chunk (default "+workload.DefaultChunk.String()+")")
	flags.Var(ratioFlag(&s.Impatience), "impatience", "the share of readers who leave early, such as 0.3 or 30%")
	flags.Var(bitRateFlag(&s.Bitrate.Mean), "bitrate", "pace each reader at this rate, such as 15Mb/s")
	flags.Var(amountFlag(&s.Arrivals), "arrivals", "new readers a second, on the workload's own clock (default 1000; video 0.05)")
	flags.StringVar(&s.Mix, "mix", "", "a ready-made workload: 2011, 2015 or video")
	flags.Float64Var(&s.Scale, "scale", 0, "multiply the catalogues of --mix by this (default 1)")
}

// complete works out what the flags leave open, and refuses what contradicts.
func (l *loadFlags) complete(cmd *cobra.Command) (err error) {
	l.origin.MTU = l.consumer.MTU
	l.consumer.Forwarder, err = l.forwarder.uri()
	if err != nil {
		return err
	}
	l.origin.Prefix, l.origin.Log = l.consumer.Prefix, clientLog(cmd)
	switch {
	case l.origin.Register != (face.URI{}) || l.origin.Listen != (face.URI{}):
		l.withOrigin = true
	case l.withOrigin || l.originOnly:
		l.withOrigin, l.origin.Register = true, l.consumer.Forwarder
	}
	if l.limit.Duration < 0 || l.origin.Freshness < 0 {
		return errors.New("--duration and --freshness cannot be negative")
	}
	if l.limit == (load.Limit{}) && !l.trace.given() {
		l.limit.Requests = defaultLoadRequests
	}
	if l.trace.given() && l.consumer.Rate+l.consumer.Speed == 0 && !cmd.Flags().Changed("in-flight") {
		l.consumer.Window = traceInFlight
	}
	if err := cmp.Or(l.trace.check(cmd.Flags()), l.consumer.Check()); err != nil {
		return err
	}
	return l.completeWorkload(cmd.Flags())
}

func (l *loadFlags) completeWorkload(flags *pflag.FlagSet) error {
	synthetic := []string{"objects", "zipf", "loop", "max-object-size", "impatience", "bitrate", "mix", "scale"}
	switch {
	case l.specFile != "":
		if err := refuseFlags(flags, "workload", append(synthetic, "object-size", "chunk", "arrivals", "trace")); err != nil {
			return err
		}
		seed := l.spec.Seed
		err := input.ReadYAML(l.specFile, &l.spec)
		if flags.Changed("seed") {
			l.spec.Seed = seed
		}
		return err
	case l.trace.given():
		return refuseFlags(flags, "trace", synthetic)
	case l.spec.Mix != "":
		return nil
	}
	if !flags.Changed("objects") {
		l.spec.Objects = 10_000
	}
	if !flags.Changed("zipf") {
		l.spec.Zipf = 0.8
	}
	return nil
}

func refuseFlags(flags *pflag.FlagSet, given string, others []string) error {
	for _, other := range others {
		if flags.Changed(other) {
			return fmt.Errorf("--%s has no effect with --%s, whose file says what is requested", other, given)
		}
	}
	return nil
}
