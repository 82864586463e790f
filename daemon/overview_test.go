package daemon

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/peering"
)

// statusText is what `chestore status` prints, on one line.
func (n *node) statusText(change func(*Status)) string {
	n.t.Helper()
	status, err := FetchStatus(n.t.Context(), n.Addresses().HTTP)
	if err != nil {
		n.t.Fatal(err)
	}
	if change != nil {
		change(status)
	}
	var text strings.Builder
	if err := status.WriteText(&text); err != nil {
		n.t.Fatal(err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func TestStatusSuggestsOPCToAReaderInALoop(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) { c.Memory = 100_000 })
	app := n.app()
	for range 15 {
		for segment := range uint64(100) {
			fetch(app, up, ndn.Data{Name: name("/film").AppendNumber(ndn.Segment, segment), Content: make([]byte, 1000)})
		}
	}
	// OPC would hit on what fits of the 100 chunks, in every pass but the first.
	text, want := n.statusText(nil), float64(n.summary().Memory.Packets)*14/15
	var gain float64
	_, advice, _ := strings.Cut(text, "Try --policy opc: it should add ")
	if _, err := fmt.Sscan(advice, &gain); err != nil || math.Abs(gain-want) > 3 || !strings.Contains(text, "measured 0.0%") {
		t.Errorf("want a gain near %.1f in: %s", want, text)
	}
}

func TestStatusSuggestsAPolicyOnlyIfItsLeadIsLargeAndHasLasted(t *testing.T) {
	n, up := startWithUpstream(t)
	fill(n.app(), up, "/a", 500)
	for _, c := range []struct {
		lately, ever float64
		held         int64 // against a lead of 50 hits
		suggested    bool
	}{{0.1, 0.1, 90, true}, {0.1, 0.01, 1, false}, {0.01, 0.1, 1, false}, {0.1, 0.1, 110, false}} {
		text := n.statusText(func(s *Status) {
			s.Memory.Packets = c.held
			s.Analysis.All.Window.Policies["arc"].Ratio.Requests, s.Analysis.All.Total.Policies["arc"].Ratio.Requests = c.lately, c.ever
		})
		if strings.Contains(text, "Try --policy arc") != c.suggested {
			t.Errorf("%+v: the status is: %s", c, text)
		}
	}
}

func TestFetchingStatusFromSomethingElseSaysSo(t *testing.T) {
	if _, err := FetchStatus(t.Context(), startNode(t).Addresses().HTTP+"/elsewhere"); err == nil || !strings.Contains(err.Error(), "404") {
		t.Errorf("the error is %v", err)
	}
}

func TestStatusLeadsWithWhatIsDownAndPrintsOnlyText(t *testing.T) {
	gone := newUpstream(t)
	_ = gone.listener.Close()
	text := startNode(t, gone.asDefault).statusText(func(s *Status) {
		s.Peers = &PeerStatus{Status: peering.Status{Members: []peering.MemberStatus{{Address: gone.hop().URI, Problem: "it says \x1b[2J"}}}}
	})
	for _, want := range []string{"Upstream " + gone.hop().URI.String() + " is down.", "Peer " + gone.hop().URI.String() + " is down.", "it says \uFFFD[2J"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in: %s", want, text)
		}
	}
}
