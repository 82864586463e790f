package live_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/chestore/chestore/analysis/live"
)

type zipfCase struct {
	objects  uint64
	exponent float64
	packets  int64
	mixed    bool
	requests int // to warm up, and again to measure
}

func (c zipfCase) check(t *testing.T) {
	t.Run(fmt.Sprintf("N=%d,zipf=%g,C=%d,mixed=%t", c.objects, c.exponent, c.packets, c.mixed), func(t *testing.T) {
		requests := zipf(1, 0, c.objects, c.exponent)
		if c.mixed {
			requests = requests.mixed()
		}
		requests = requests.through(newLRU(c.packets * packet))
		n := newNode(modelsOnly(oneClass(c.packets * packet)))
		cold := n.run(requests, c.requests)
		agree(t, live.Period{}, cold.All.Total, live.Che, live.Reuse)
		warm := n.run(requests, c.requests)
		agree(t, cold.All.Total, warm.All.Total, live.Che, live.Reuse)
		t.Logf("sampling %.4f, uncertainty %.4f", warm.Pools[0].Sampling, warm.All.Total.Predicted[live.Che].Ratio.Uncertainty)
	})
}

func TestPredictionsMatchLRUOnZipfFromColdAndWarm(t *testing.T) {
	for _, c := range []zipfCase{
		{1e4, 0.8, 1000, false, 40_000},
		{1e4, 1.2, 1000, true, 40_000},
		{1e7, 0.8, 1000, true, 40_000},
		{1e4, 0.8, 20_000, false, 10_000},
	} {
		c.check(t)
	}
}

func TestPredictionsMatchLRUAtFullScale(t *testing.T) {
	if os.Getenv("CHESTORE_LONG") != "1" {
		t.Skip("takes minutes; set CHESTORE_LONG=1")
	}
	for _, exponent := range []float64{0.8, 1.2} {
		for _, mixed := range []bool{false, true} {
			for _, c := range []zipfCase{
				{objects: 1e4, packets: 1000, requests: 3e5},
				{objects: 1e4, packets: 5000, requests: 3e5},
				{objects: 1e6, packets: 1000, requests: 3e5},
				{objects: 1e6, packets: 1e5, requests: 1e6},
				{objects: 1e7, packets: 1000, requests: 1e6},
				{objects: 1e7, packets: 1e5, requests: 2e6},
				{objects: 1e7, packets: 2e6, requests: 1e7},
			} {
				c.exponent, c.mixed = exponent, mixed
				c.check(t)
			}
		}
	}
}
