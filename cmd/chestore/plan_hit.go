//go:build !small

package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon"
)

func newPlanHitCommand() *cobra.Command {
	q := &plan.Hit{Peering: "off"}
	p := &planner{cmd: &cobra.Command{
		Use:   "hit [FILE]",
		Short: "Hit ratio of one cache or two levels, or the size that reaches a target",
		Example: `  chestore plan hit --objects 10000 --zipf 0.8 --capacity 1000
  chestore plan hit --objects 1e8 --zipf 0.8 --object-size 10MB --target 0.5
  chestore plan hit --mix 2015 --capacity 1TB --capacity2 100TB --only vod
  chestore plan hit --mix 2011 --contours --plot mix.png
  chestore plan hit --trace requests.csv.zst --capacity 4GiB
  chestore plan hit --from http://127.0.0.1:9363 --target 0.6`,
	}}
	flags := p.cmd.Flags()
	flags.TextVar(&q.Capacity, "capacity", q.Capacity, "the `size` of the cache, or of level 1")
	flags.TextVar(&q.Capacity2, "capacity2", q.Capacity2, "the `size` of level 2")
	flags.StringVar(&q.Policy, "policy", "", "lru (the default), lfu (the bound), fifo or opc; with --trace or --from, any policy of the daemon")
	flags.Var(ratioFlag(&q.Target), "target", "find the capacity for this byte hit `ratio`")
	flags.StringVar(&q.Only, "only", "", "dedicate level 1 to this `class`")
	flags.StringVar(&q.Peering, "peering", q.Peering, "at level 1: off, load-sharing or cooperative")
	flags.Var(countFlag(&q.Peers), "peers", "nodes in the peer group, each of --capacity")
	flags.Var(countFlag(&q.Sites), "sites", "level-1 caches under level 2 (default 1, or very many for a --mix)")
	chunk := input.Size(chunking.DefaultChunkSize)
	flags.Var(&chunk, "chunk", "the `size` of the chunks that objects are cut into, each of which costs a header and an index entry")
	var bare, contours, fit bool
	flags.BoolVar(&bare, "bare", false, "count only the objects' own bytes against the capacity, as is always done for a --mix")
	flags.BoolVar(&contours, "contours", false, "vary both levels: print the grid, or draw its contours with --plot")
	flags.BoolVar(&fit, "fit", false, "plan with the Zipf law that fits --trace or --from, in place of the requests as they came")
	p.cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := readUnderFlags(p, args, q); err != nil {
			return err
		}
		// The sizes that a daemon reports have their overhead already.
		if !bare && q.Mix == "" && p.daemon == "" {
			charge, err := footprint(chunk, strings.ToLower(q.Policy))
			if err != nil {
				return err
			}
			q.Footprint = charge
		}
		if p.trace.given() && !fit && !contours {
			return replay(p, *q)
		}
		if p.daemon != "" && !fit && !contours {
			if err := askDaemon(p, *q); !errors.Is(err, plan.ErrNeedsLaw) {
				return err
			}
		}
		if err := p.observe(&q.Workload, &q.Capacity); err != nil {
			return err
		}
		if contours {
			p.sweep = p.sweep || p.plotPath == ""
			return answer(p, q.Solve, q.Contours)
		}
		return answer(p, q.Solve, q.Sweep)
	}
	return p.register(&q.Workload)
}

func replay(p *planner, q plan.Hit) error {
	source, err := p.trace.open(p.cmd)
	if err != nil {
		return err
	}
	result, err := q.Replay(source)
	source.Close()
	if err != nil {
		return err
	}
	if result.HitRatio < 0.0005 {
		fmt.Fprintln(p.cmd.ErrOrStderr(), "warning: next to nothing hits: either names do not repeat, or this capacity is too small to hold an object until its next request")
	}
	return answer(p,
		func() (plan.ReplayResult, error) { return result, nil },
		func() ([]plot.Chart, error) { return result.Charts(), nil })
}

func askDaemon(p *planner, q plan.Hit) error {
	status, err := daemon.FetchStatus(p.cmd.Context(), p.daemon)
	if err != nil {
		return err
	}
	measured, err := q.From(status.Analysis)
	if err != nil {
		return err
	}
	return answer(p, measured.Solve, measured.Sweep)
}
