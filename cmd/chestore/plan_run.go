//go:build !small

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
	"github.com/chestore/chestore/daemon"
)

// planner is what the plan subcommands share: the inputs that describe a
// workload, and the forms of the answer.
type planner struct {
	cmd    *cobra.Command
	trace  traceFlags
	daemon string
	rivals []rivals

	json, csv, sweep bool
	plotPath         string
}

type planResult interface{ Table() plan.Table }

// register adds the shared flags, which help lists after the plan's own.
func (p *planner) register(w *plan.Workload) *cobra.Command {
	p.cmd.PreRunE = func(cmd *cobra.Command, _ []string) error { return p.trace.check(cmd.Flags()) }
	flags := p.cmd.Flags()
	flags.SortFlags = false
	registerWorkload(flags, w)
	p.rivals = append(p.rivals, workloadRivals(w)...)
	flags.Var((*daemonAddress)(&p.daemon), "from", "take the workload from the daemon at this address, such as localhost or 192.0.2.1:9363")
	p.trace.register(flags)
	flags.BoolVar(&p.sweep, "curves", false, "print curves over capacity in place of the table")
	alias(flags, "curves", "sweep")
	alias(flags, "rate", "arrivals")
	alias(flags, "capacity", "memory")
	flags.StringVar(&p.plotPath, "plot", "", "draw those curves into this .svg or .png `file`")
	flags.BoolVar(&p.json, "json", false, "print JSON")
	flags.BoolVar(&p.csv, "csv", false, "print CSV")
	p.cmd.MarkFlagsMutuallyExclusive("json", "csv")
	p.cmd.MarkFlagsMutuallyExclusive("from", "trace")
	return p.cmd
}

// observe completes w from a trace or a daemon, if one is given, and shows what
// it took. A daemon also gives the default for the capacity.
func (p *planner) observe(w *plan.Workload, capacity *plan.Capacity) error {
	switch {
	case p.trace.given():
		source, err := p.trace.open(p.cmd)
		if err != nil {
			return err
		}
		*w, err = w.Fit(source)
		source.Close()
		if err != nil {
			return err
		}
	case p.daemon != "":
		status, err := daemon.FetchStatus(p.cmd.Context(), p.daemon)
		if err != nil {
			return err
		}
		var budget plan.Capacity
		*w, budget, err = w.Observed(status.Analysis)
		if err != nil {
			return err
		}
		*capacity = cmp.Or(*capacity, budget)
	default:
		return nil
	}
	defer fmt.Fprintln(p.cmd.ErrOrStderr())
	return w.Table().WriteText(p.cmd.ErrOrStderr())
}

// runPlan gathers a question, of which w and capacity are parts, and answers it.
func runPlan[Q interface {
	Solve() (R, error)
	Sweep() ([]plot.Chart, error)
}, R planResult](p *planner, question *Q, w *plan.Workload, capacity *plan.Capacity) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) error {
		if err := readUnderFlags(p, args, question); err != nil {
			return err
		}
		if err := p.observe(w, capacity); err != nil {
			return err
		}
		return answer(p, (*question).Solve, (*question).Sweep)
	}
}

func answer[R planResult](p *planner, solve func() (R, error), sweep func() ([]plot.Chart, error)) error {
	if p.sweep || p.plotPath != "" {
		charts, err := sweep()
		if err != nil {
			return err
		}
		if p.plotPath != "" {
			if err := plot.Save(p.plotPath, charts); err != nil {
				return err
			}
		}
		if p.sweep {
			return printPlan(p, charts, plan.ChartTable(charts))
		}
	}
	result, err := solve()
	if p.plotPath != "" && errors.Is(err, plan.ErrNoCapacity) {
		return nil // the plot was all that was asked for
	} else if err != nil {
		return err
	}
	return printPlan(p, result, result.Table())
}

func printPlan[T any](p *planner, result T, table plan.Table) error {
	switch out := p.cmd.OutOrStdout(); {
	case p.json:
		return printJSON(out, result)
	case p.csv:
		return table.WriteCSV(out)
	default:
		return table.WriteText(out)
	}
}

// isPlanFile tells a file that asks a question of type T from a trace.
func isPlanFile[T any](path string) bool {
	info, err := os.Stat(path)
	return isYAML(path) || err == nil && info.Mode().IsRegular() && input.ReadYAML(path, new(T)) == nil
}

func isYAML(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".yaml" || extension == ".yml"
}
