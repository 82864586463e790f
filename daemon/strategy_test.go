package daemon

import (
	"fmt"
	"slices"
	"testing"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

const multicast = "/localhost/nfd/strategy/multicast"

func setStrategy(prefix, strategy string) ndn.Name {
	return mgmt.Command("strategy-choice", "set", mgmt.Parameters{Name: name(prefix), Strategy: name(strategy)})
}

func unsetStrategy(prefix string) ndn.Name {
	return mgmt.Command("strategy-choice", "unset", mgmt.Parameters{Name: name(prefix)})
}

func TestMulticastReachesEveryMemberAndTheUpstream(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) {
		c.Strategies = []config.StrategyChoice{{Prefix: name("/sync"), Strategy: "multicast"}}
	})
	sender, others := n.producer("/sync"), []*neighbour{n.producer("/sync"), n.producer("/sync"), up}
	asked := sender.ask("/sync/1")
	for _, other := range others {
		other.send(other.wantInterest("/sync/1").wire, &ndn.Link{Nack: ndn.NackNoRoute})
		other.express(asked)
		other.wantNothing()
	}
	sender.wantNothing()
	n.wantDropped("loop", 3)
}

func TestStrategiesAreSetAndUnsetByCommand(t *testing.T) {
	n := startNode(t)
	app := n.app()
	for _, strategy := range []string{multicast, multicast + "/v=5"} {
		if got := app.command(setStrategy("/a", strategy), 200); !got.Name.Equal(name("/a")) || !got.Strategy.Equal(name(multicast+"/v=5")) {
			t.Errorf("the reply has %s and %s", got.Name, got.Strategy)
		}
	}
	app.command(setStrategy("/a/b", "/localhost/nfd/strategy/best-route"), 200)
	n.reload(func(*config.Config) {})
	if rows := app.dataset("strategy-choice/list").nested(tlvEntry); len(rows) != 3 {
		t.Errorf("%d choices are listed", len(rows))
	}
	app.ask("/a/1") // multicast holds what has no route
	app.wantNack(app.ask("/a/b/1"), ndn.NackNoRoute)
	app.command(unsetStrategy("/a"), 200)
	app.command(unsetStrategy("/never"), 200)
	app.wantNack(app.ask("/a/2"), ndn.NackNoRoute)

	app.command(unsetStrategy("/"), 400)
	app.command(mgmt.Command("strategy-choice", "set", mgmt.Parameters{Name: name("/a")}), 400)
	app.command(setStrategy("/a", "/localhost/nfd/strategy/self-learning"), 404)
	app.command(setStrategy("/a", multicast+"/v=6"), 404)
	app.command(setStrategy("/a", multicast+"/v=4"), 409)
	app.command(setStrategy("/a", multicast+"/v=5/x~1"), 409)
	n.remote().command(overLocalhop(setStrategy("/a", multicast)), 403)
}

func TestASFLeavesANextHopThatRefusesAndProbesItWithANewNonce(t *testing.T) {
	n := startNode(t)
	app, first, second := n.app(), n.producer("/p"), n.producer("/p")
	asf := name("/localhost/nfd/strategy/asf/v=5/probing-interval~1000")
	if got := app.command(mgmt.Command("strategy-choice", "set", mgmt.Parameters{Name: name("/p"), Strategy: asf}), 200); !got.Strategy.Equal(asf) {
		t.Errorf("the strategy is %s", got.Strategy)
	}
	app.ask("/p/0")
	first.send(first.wantInterest("/p/0").wire, &ndn.Link{Nack: ndn.NackNoRoute})
	second.wantInterest("/p/0")
	app.wantData(second.publish(ndn.Data{Name: name("/p/0")}))

	nonces := map[string]uint32{}
	await.Eventually(t, "the first next hop was probed", func() bool {
		uri := fmt.Sprint("/p/", len(nonces)+1)
		nonces[uri] = app.ask(uri).Nonce
		second.wantInterest(uri)
		app.wantData(second.publish(ndn.Data{Name: name(uri)}))
		return slices.ContainsFunc(n.faces.Faces(), func(f *face.Face) bool {
			_, out := f.Traffic()
			return f.Remote().Address == first.conn.LocalAddr().String() && out.Interests > 1
		})
	})
	if probe := first.receive().interest; nonces[probe.Name.String()] == 0 || probe.Nonce == nonces[probe.Name.String()] {
		t.Errorf("the probe is %s with the nonce %d", probe.Name, probe.Nonce)
	}
}
