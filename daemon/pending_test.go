package daemon

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
)

func TestInterestsForOneNameShareOneFetch(t *testing.T) {
	n, up := startWithUpstream(t)
	consumers := []*neighbour{n.app(), n.app(), n.remote()}
	for _, c := range consumers {
		c.ask("/a")
		c.wantNothing()
	}
	up.wantInterest("/a")
	wire := up.publish(ndn.Data{Name: name("/a")})
	for _, c := range consumers {
		c.wantData(wire)
	}
	up.wantNothing()
	n.wantResults(Results{Miss: 1, Aggregated: 2})
}

func TestOneDataAnswersAFaceOnceHoweverItAsked(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	app.ask("/a/b")
	app.express(ndn.Interest{Name: name("/a"), CanBePrefix: true})
	up.wantInterest("/a/b")
	up.wantInterest("/a")
	app.wantData(up.publish(ndn.Data{Name: name("/a/b")}))
	app.wantNothing()
	if pending := n.summary().PendingInterests; pending != 0 {
		t.Errorf("%d entries are left", pending)
	}
}

func TestRetransmissionsGoOnWithBackOffAndGetNoResult(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	var burst []byte // one write is one batch, and so one instant
	for nonce := range uint32(5) {
		burst = (&ndn.Interest{Name: name("/a"), Nonce: nonce, Lifetime: time.Minute}).Append(burst)
	}
	app.send(burst, nil)
	up.wantInterest("/a")
	n.wantDropped("suppressed", 4)

	time.Sleep(20 * time.Millisecond) // the first back-off is 10 ms
	again := app.ask("/a")
	if got := up.wantInterest("/a"); got.interest.Nonce != again.Nonce {
		t.Error("the retransmission went on with another nonce")
	}
	app.wantData(up.publish(ndn.Data{Name: name("/a")}))
	app.wantNothing()
	n.wantResults(Results{Miss: 1})
}

func TestLoopsAreNackedAndGetNoResult(t *testing.T) {
	n, up := startWithUpstream(t)
	app, other := n.app(), n.app()
	first := app.ask("/a")
	up.wantInterest("/a")
	other.wantNack(other.express(first), ndn.NackDuplicate)
	up.wantNack(up.express(first), ndn.NackDuplicate)
	app.wantData(up.publish(ndn.Data{Name: name("/a")}))
	first.MustBeFresh = true
	other.wantNack(other.express(first), ndn.NackDuplicate)
	n.wantDropped("loop", 3)
	n.wantResults(Results{Miss: 1})
}

func TestAConsumerThatLostItsDataMayAskWithTheSameNonce(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.remote()
	asked := app.ask("/a")
	up.wantInterest("/a")
	wire := up.publish(ndn.Data{Name: name("/a")})
	app.wantData(wire)
	app.express(asked)
	app.wantData(wire)
	n.wantResults(Results{Miss: 1})
}

func TestAnInterestWithoutANonceGetsOne(t *testing.T) {
	n, up := startWithUpstream(t)
	n.app().send([]byte{ndn.TypeInterest, 5, ndn.TypeName, 3, 8, 1, 'a'}, nil)
	if got := up.wantInterest("/a"); !got.interest.HasNonce() {
		t.Error("it went on without a nonce")
	}
}

func TestExpiredInterestsLeaveAndTakeNoData(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) { c.Limits.InterestLifetime = config.Duration(50 * time.Millisecond) })
	app := n.app()
	app.express(ndn.Interest{Name: name("/short"), Lifetime: 20 * time.Millisecond})
	app.express(ndn.Interest{Name: name("/long"), Lifetime: time.Hour})
	up.wantInterest("/short")
	up.wantInterest("/long")
	n.wantDropped("lifetime", 1)
	up.publish(ndn.Data{Name: name("/short")})
	n.wantDropped("unsolicited", 1)
	app.wantNothing()
	if s := n.summary(); s.PendingInterests != 0 || s.Analysis.All.Total.Traffic.Requests != 2 {
		t.Errorf("%d are pending, and the models saw %v", s.PendingInterests, s.Analysis.All.Total.Traffic.Requests)
	}
}

func TestALaterConsumerOutlivesTheInterestThatItJoined(t *testing.T) {
	n, up := startWithUpstream(t)
	patient := n.app()
	n.app().express(ndn.Interest{Name: name("/a"), Lifetime: 200 * time.Millisecond})
	up.wantInterest("/a")
	patient.ask("/a")
	if got := up.wantInterest("/a"); got.interest.Lifetime != time.Minute {
		t.Errorf("it was asked again with a lifetime of %v", got.interest.Lifetime)
	}
	patient.wantData(up.publish(ndn.Data{Name: name("/a")}))
}

func TestANackReachesEveryWaiterAndIsNeverAnswered(t *testing.T) {
	n, up := startWithUpstream(t)
	app, other := n.app(), n.app()
	first := app.ask("/a")
	sent := up.wantInterest("/a")
	second := other.ask("/a")
	other.wantNothing()

	wrong := sent.interest
	wrong.Nonce += 1000
	up.send(wrong.Append(nil), &ndn.Link{Nack: ndn.NackNoRoute})
	other.send(sent.wire, &ndn.Link{Nack: ndn.NackNoRoute})
	n.wantDropped("unsolicited", 2)

	up.send(sent.wire, &ndn.Link{Nack: ndn.NackCongestion})
	app.wantNack(first, ndn.NackCongestion)
	other.wantNack(second, ndn.NackCongestion)
	up.wantNothing()
}

func TestFloodingFacesLeaveRoomInThePIT(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) { c.Limits.PITEntries, c.Limits.PITEntriesPerFace = 100, 30 })
	refused := 0
	for f := range 5 {
		flooder := n.app()
		for i := range 40 {
			flooder.ask(fmt.Sprintf("/flood/%d/%d", f, i))
		}
		for flooder.ask("/localhop/nfd/marker"); flooder.receive().link.Nack == ndn.NackCongestion; {
			refused++
		}
	}
	s := n.summary()
	if s.PendingInterests >= 100 || s.PendingInterests+refused != 200 || s.Dropped["pit_face"] != 20 || s.Dropped["pit_full"] != uint64(refused-20) {
		t.Fatalf("%d are pending and %d were refused, with drops %v", s.PendingInterests, refused, s.Dropped)
	}
	for range s.PendingInterests {
		up.receive()
	}
	fetch(n.app(), up, ndn.Data{Name: name("/modest")})
}

func TestAFullStoreOfExpiringDataKeepsItsBudget(t *testing.T) {
	n, up := startWithUpstream(t, func(c *config.Config) { c.Memory = 20_000 })
	app := n.app()
	for i := range 200 {
		fetch(app, up, ndn.Data{Name: name(fmt.Sprint("/a/", i)), Freshness: time.Millisecond, Content: make([]byte, 1000)})
	}
	m := n.summary().Memory
	if m.Bytes > 20_000 || m.Packets < 15 || m.Evictions != uint64(200-m.Packets) {
		t.Errorf("the store reports %+v", m)
	}
}
