package policies

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// outside runs `chestore load` against a daemon, and returns the hit ratio that it saw.
func outside(t *testing.T, d *testkit.Daemon, flags string) float64 {
	t.Helper()
	args := append([]string{"load", "--json", "--origin", "--forwarder", d.URI("tcp").String()}, strings.Fields(flags)...)
	var result struct {
		HitRatio float64 `json:"hit_ratio"`
	}
	if err := json.Unmarshal(testkit.Run(t, args...), &result); err != nil {
		t.Fatal(err)
	}
	return result.HitRatio
}

func TestADaemonCountsLoopsUnderLRUAndEscapesThemUnderOPC(t *testing.T) {
	const loop = "--loop --objects 1 --size 1250KB --chunk 1KB --warmup 1250 --requests 10000"
	lru := testkit.Serve(t, "--memory", "1240KB")
	testkit.Near(t, "LRU, and nothing", outside(t, lru, loop), 0, 0.001)
	testkit.Near(t, "reads, and passes", lru.Metric("chestore_object_reads_total"), 9, 0)
	testkit.Near(t, "looped reads, and passes after the first", lru.Metric("chestore_looped_reads_total"), 8, 0)

	opc := testkit.Serve(t, "--memory", "1240KB", "--policy", "opc")
	atLeast(t, "OPC", outside(t, opc, loop), 0.75)
	testkit.Near(t, "looped reads under OPC, and none", opc.Metric("chestore_looped_reads_total"), 0, 0)
	atLeast(t, "the object's size over the store's", 1250/opc.Metric("chestore_store_packets"), 1.25)
}
