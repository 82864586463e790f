package engine

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

func TestASilentUpstreamLosesItsNamesUntilItAnswersAProbe(t *testing.T) {
	simulate(t, func(w *world) {
		n := w.node()
		app, good, bad := n.app(), n.neighbour(), n.neighbour()
		silent, asked := true, 0
		for i, up := range []*port{good, bad} {
			n.update(func(b *batch) {
				b.fib.Add(b.time, fib.Route{Face: up.face, Flags: mgmt.ChildInherit, Bidder: peering.NewBidder(fmt.Sprint(i), 1)})
			})
			up.onFrame = func(f *frame) {
				if up == bad {
					asked++
				}
				if up == good || !silent {
					w.after(time.Duration(5-i)*ms, func() { up.publish(f.interest.Name.String()) })
				}
			}
		}
		fetched := 0
		// run fetches a hundred names a second, each with too short a life for a second try.
		run := func(seconds int) (failed int, shownUp bool) {
			app.got, asked = nil, 0
			for range 100 * seconds {
				fetched++
				app.ask(fmt.Sprint("/", fetched), lifetime(100*ms))
				w.pass(10 * ms)
			}
			shownUp = n.Answers(bad.face)
			return 100*seconds - len(app.got), shownUp
		}
		if failed, _ := run(5); failed == 0 {
			t.Fatal("the silent upstream never had a share")
		}
		if failed, shownUp := run(10); failed != 0 || shownUp || asked < 5 || asked > 10 {
			t.Errorf("%d fetches failed, with %d probes; shown as up: %v", failed, asked, shownUp)
		}
		silent = false
		run(2)
		if failed, shownUp := run(2); failed != 0 || !shownUp || asked < 60 {
			t.Errorf("%d fetches failed, and %d of 200 went to the upstream that is back; shown as up: %v", failed, asked, shownUp)
		}
	})
}

func TestWhatIsPendingAtASilentUpstreamMovesToAnother(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, silent *port) {
		app, spare := n.app(), n.neighbour().route("/", 20)
		asked := app.ask("/a")
		silent.want(asked, 0)
		w.pass(silenceLimit - tick)
		spare.take(0)
		w.pass(2 * silenceCheck)
		if got := spare.take(1)[0]; !got.interest.Name.Equal(asked.Name) {
			t.Errorf("the spare upstream got %s", got.interest.Name)
		}
	})
}
