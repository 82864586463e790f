package network

import (
	"testing"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/testbed/report"
)

func TestLedgerLeavesOutTheWarmupAndSpansRestarts(t *testing.T) {
	var l ledger
	record := func(requests, hits float64) {
		l.record(&live.Snapshot{All: live.Traffic{Name: live.All, Total: live.Period{
			Traffic: analysis.Hits{Requests: requests}, Measured: live.Estimate{Hits: analysis.Hits{Requests: hits}},
		}}})
	}
	record(1000, 100)
	l.open()
	record(1300, 250)
	l.restart()
	record(40, 0)
	record(100, 10)
	if row, _ := l.sum.row(report.OneNode, live.All, true); row.Requests != 400 || row.HitRatio[report.Measured] != 0.4 {
		t.Errorf("got %+v, want 160 hits in 400 requests", row)
	}
}
