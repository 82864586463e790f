package policies

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func fileWith(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// withBudgets is what a fresh daemon hits, warm-up included, whose web and video have these budgets.
func withBudgets(t *testing.T, kilobytes int, web, video, load string) float64 {
	d := testkit.Serve(t, "--listen", "tcp://127.0.0.1:0", "--config", fileWith(t, "chestore.yaml", fmt.Sprintf(`
memory: %dkB
classes:
  - {name: web, prefixes: [/load/web], memory: %s}
  - {name: video, prefixes: [/load/video], memory: %s}
`, kilobytes, web, video)))
	ratio := outside(t, d, load)
	if held := d.Metric("chestore_store_bytes"); held > 1000*float64(kilobytes) {
		t.Errorf("the store holds %.0f bytes", held)
	}
	if err := d.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	return ratio
}

func TestAutomaticBudgetsHitAsMuchAsTheBestFixedSplit(t *testing.T) {
	type mix struct {
		name, web, video    string
		kilobytes, requests int
	}
	mixes := []mix{{"a small site", "objects: 700, zipf: 0.3", "objects: 2000, zipf: 0.6, size: 20KB", 1000, 60_000}}
	percents := []int{50, 85}
	if testkit.Long() {
		percents = []int{2, 10, 20, 30, 40, 50, 60, 70, 80, 90, 98}
		mixes = []mix{
			{"a small site", "objects: 4000, zipf: 0.6", "objects: 2000, zipf: 0.6, size: 200KB", 6000, 300_000},
			{"a few films", "objects: 1000000, zipf: 0.7", "objects: 100, zipf: 1, size: 200KB", 12_000, 300_000},
			{"both skewed", "objects: 100000, zipf: 0.9", "objects: 1000, zipf: 0.9, size: 100KB", 12_000, 300_000},
			{"a loop", "objects: 100000, zipf: 0.8", "objects: 1, loop: true, size: 3500KB", 6000, 300_000},
		}
	}
	for _, m := range mixes {
		t.Run(m.name, func(t *testing.T) {
			load := fmt.Sprintf("--requests %d --workload %s", m.requests, fileWith(t, "mix.yaml",
				fmt.Sprintf("chunk: 1KB\nclasses: [{name: web, %s}, {name: video, %s}]\n", m.web, m.video)))
			var best float64
			var fixed []string
			for _, percent := range percents {
				web := m.kilobytes * percent / 100
				ratio := withBudgets(t, m.kilobytes, fmt.Sprint(web, "kB"), fmt.Sprint(m.kilobytes-web, "kB"), load)
				best, fixed = max(best, ratio), append(fixed, fmt.Sprintf("%d%%: %.3f", percent, ratio))
			}
			t.Log("by the share of web:", fixed)
			// The analysis runs beside the traffic. On a busy machine it could be a good part of a short flood behind.
			load += scaled(" --rate 25000", "")
			atLeast(t, "auto less the best split", withBudgets(t, m.kilobytes, "auto", "auto", load)-best, scaled(-0.03, -0.015))
		})
	}
}
