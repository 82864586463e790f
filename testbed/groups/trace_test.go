package groups

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

// dealt is every so-manyth request of a list.
type dealt struct {
	requests   []workload.Request
	next, step int
}

func (*dealt) Classes() []string { return []string{"default"} }

func (d *dealt) Next() (workload.Request, error) {
	d.next += d.step
	return d.requests[d.next-d.step], nil
}

func TestEachMemberPredictsItsGroupOnRecordedTraces(t *testing.T) {
	folder := os.Getenv("CHESTORE_TRACES")
	if folder == "" {
		t.Skip("set CHESTORE_TRACES to a folder with web07.txt.gz, orm-night.txt.gz and cloudPhysicsIO.txt.zst")
	}
	const size, packets, length = 3, 1000, 75_000
	charge := chargeOfAChunk(t)
	for _, name := range []string{"web07.txt.gz", "orm-night.txt.gz", "cloudPhysicsIO.txt.zst"} {
		file := must(os.Open(filepath.Join(folder, name)))(t)
		t.Cleanup(func() { _ = file.Close() })
		source := must(workload.Replay(must(trace.NewReader(file, trace.Options{}))(t), workload.Spec{Class: workload.Class{Size: 100}}))(t)
		var requests []workload.Request
		for range length {
			requests = append(requests, must(source.Next())(t))
		}
		for _, mode := range []config.Peering{config.Cooperative, config.LoadSharing} {
			for _, busy := range []int{1, size} {
				t.Run(fmt.Sprintf("%s,%s,users at %d", name, mode, busy), func(t *testing.T) {
					members := startGroup(t, startOrigin(t, anyPort), mode, size, packets*charge)[:busy]
					var consumers []*load.Consumer
					for i, m := range members {
						c := load.DefaultConfig(m.users)
						consumers = append(consumers, must(load.Dial(t.Context(), c, &dealt{requests, i, busy}))(t))
						defer consumers[i].Close()
					}
					runInStep(t, consumers, length-size*turn)
					for _, m := range members {
						got := tallyOf([]*member{m}).ratiosSince(tally{})
						testkit.Near(t, "local", got.expectedLocal, got.local, 0.02)
						testkit.Near(t, "group", got.expectedGroup, got.group, 0.02)
					}
				})
			}
		}
	}
}
