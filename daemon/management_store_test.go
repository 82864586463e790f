package daemon

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

func (p *neighbour) configureStore(parameters mgmt.Parameters) mgmt.Parameters {
	p.t.Helper()
	return p.command(mgmt.Command("cs", "config", parameters), 200)
}

func TestAdmittingAndServingCanBeTurnedOff(t *testing.T) {
	n, up := startWithUpstream(t)
	app, both := n.app(), new(uint64(mgmt.CSAdmit|mgmt.CSServe))
	held := fetch(app, up, ndn.Data{Name: name("/held")})
	if got := app.configureStore(mgmt.Parameters{Flags: new(uint64), Mask: new(uint64(mgmt.CSAdmit))}); *got.Flags != mgmt.CSServe {
		t.Errorf("the flags are %d", *got.Flags)
	}
	fetch(app, up, ndn.Data{Name: name("/passing")})
	fetch(app, up, ndn.Data{Name: name("/passing")})
	app.ask("/held")
	app.wantData(held)

	app.configureStore(mgmt.Parameters{Flags: new(uint64(mgmt.CSAdmit)), Mask: both})
	if err := n.Reload(n.config); err != nil {
		t.Fatal(err)
	}
	fetch(app, up, ndn.Data{Name: name("/held")})
	admitted := fetch(app, up, ndn.Data{Name: name("/admitted")})
	app.configureStore(mgmt.Parameters{Flags: both, Mask: both})
	app.ask("/admitted")
	app.wantData(admitted)
}

func TestACapacityCountsPacketsOfAnySize(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	for round, c := range []struct{ capacity, size int }{{20, 100}, {10, 8000}, {0, 100}} {
		if got := app.configureStore(mgmt.Parameters{Capacity: new(uint64(c.capacity))}); *got.Capacity != uint64(c.capacity) {
			t.Errorf("the capacity is %d", *got.Capacity)
		}
		fetched := 0
		await.Eventually(t, fmt.Sprint("the store held ", c.capacity, " packets"), func() bool {
			fetched++
			fetch(app, up, ndn.Data{Name: name(fmt.Sprintf("/%d/%06d", round, fetched)), Content: make([]byte, c.size)})
			return fetched > 100 && n.storeInfo().Entries == uint64(c.capacity)
		})
	}
}

func TestTheModelsFollowTheStoresConfiguration(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) { c.Window = config.Duration(time.Second) })
	app := n.app()
	wires := map[string][]byte{}
	for i := range 50 {
		uri := fmt.Sprintf("/%02d", i)
		wires[uri] = fetch(app, up, ndn.Data{Name: name(uri)})
	}
	go func() {
		for frame, err := readFrame(up.in); err == nil; frame, err = readFrame(up.in) {
			var i ndn.Interest
			if i.Parse(frame) == nil {
				_, _ = up.conn.Write(wires[i.Name.String()]) // the next read fails too
			}
		}
	}()
	random := rand.New(rand.NewPCG(1, 1))
	for _, step := range []struct {
		command mgmt.Parameters
		want    float64
	}{
		{mgmt.Parameters{Capacity: new(uint64(25))}, 0.5},
		{mgmt.Parameters{Flags: new(uint64), Mask: new(uint64(mgmt.CSServe))}, 0},
	} {
		app.configureStore(step.command)
		await.Eventually(t, fmt.Sprint("both ratios were near ", step.want), func() bool {
			for range 200 {
				uri := fmt.Sprintf("/%02d", random.IntN(len(wires)))
				app.ask(uri)
				app.wantData(wires[uri])
			}
			measured, _ := n.metric("chestore_measured_hit_ratio", "class=all")
			predicted, ready := n.metric("chestore_predicted_hit_ratio", "class=all", "model=che")
			return ready && math.Abs(measured-step.want) < 0.05 && math.Abs(predicted-step.want) < 0.05
		})
	}
}
