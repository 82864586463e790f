package prediction

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/relay"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
)

// distantOrigin answers after a round trip of twice the delay.
func distantOrigin(t *testing.T, delay time.Duration) face.URI {
	origin, err := load.StartOrigin(t.Context(), load.OriginConfig{Listen: face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(origin.Close)
	link, err := relay.Start(origin.Address(), relay.Options{Delay: delay})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(link.Close)
	return link.Address()
}

// The result turns on the load's pace, which a busy machine does not keep.
func TestWhatIfCountsTheFetchesThatASmallerStoreWouldShare(t *testing.T) {
	if !testkit.Long() {
		t.Skip("set CHESTORE_LONG=1")
	}
	const kilobytes = 2400
	for _, delay := range []time.Duration{10 * time.Millisecond, 50 * time.Millisecond} {
		t.Run(fmt.Sprint(2*delay), func(t *testing.T) {
			upstream := distantOrigin(t, delay).String()
			run := func(factor float64) (*testkit.Daemon, float64) {
				d := serve(t, int(factor*kilobytes), "--upstream", upstream, "--window", "10m")
				testkit.Eventually(t, "the upstream to connect", func() bool { return d.Metric("chestore_upstream_up") == 1 })
				const flags = "load --objects 1e4 --requests 5e4 --rate 10000 --window 4000 --faces 200 --forwarder "
				return d, hitRatio(d, func() { testkit.Run(t, strings.Fields(flags+d.URI("tcp").String())...) })
			}
			own, _ := run(1)
			for _, factor := range []float64{1.0 / 16, 0.25, 1, 4} {
				_, measured := run(factor)
				testkit.Near(t, fmt.Sprintf("at %g times the budget", factor), own.Metric("chestore_what_if_hit_ratio", fmt.Sprintf(`factor="%g"`, factor)), measured, 0.02)
			}
		})
	}
}
