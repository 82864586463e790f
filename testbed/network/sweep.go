package network

import (
	"context"
	"fmt"
	"strings"

	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

// Sweep measures each scenario on a network of its own, and hands over each
// result as it comes. It returns the last network still running, to be closed.
func Sweep(ctx context.Context, scenarios []*scenario.Scenario, options Options, result func(*report.Run)) (last *Network, err error) {
	for i, s := range scenarios {
		if last != nil {
			last.Close()
		}
		if len(scenarios) > 1 {
			options.Watcher.Say(fmt.Sprintf("run %d of %d: %s", i+1, len(scenarios), strings.Join(s.Settings, ", ")))
		}
		last, err = start(ctx, s, options)
		if err != nil {
			return nil, err
		}
		run, err := last.run(ctx)
		if err != nil {
			last.Close()
			return nil, err
		}
		result(run)
	}
	return last, nil
}
