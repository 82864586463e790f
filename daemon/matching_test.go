package daemon

import (
	"bytes"
	"crypto/sha256"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

func TestSecondRequestIsAHitAndBothAreCounted(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	wire := fetch(app, up, ndn.Data{Name: name("/a"), Content: []byte("hello")})
	app.ask("/a")
	if got := app.wantData(wire); !bytes.Equal(got.frame, wire) {
		t.Error("an application got link headers that it did not ask for")
	}
	up.wantNothing()
	for result, want := range map[string]float64{"hit": 1, "miss": 1, "aggregated": 0, "stale": 0} {
		if got, found := n.metric("chestore_requests_total", "result="+result, "class=default", "level=1"); got != want || !found {
			t.Errorf("%s = %v (present: %v), want %v", result, got, found, want)
		}
	}
}

func TestManagementInterestsGetNoResult(t *testing.T) {
	n := startNode(t)
	n.producer("/a").wantNothing()
	n.wantResults(Results{})
}

func TestDataLeavesByteForByte(t *testing.T) {
	n, up := startWithUpstream(t)
	// A longer length field than needed, and an unknown field that may be skipped.
	_, body, _ := tlv.Next((&ndn.Data{Name: name("/odd")}).Append(nil, ndn.DigestSigner{}))
	body = tlv.Append(body, 200, []byte("extra"))
	wire := slices.Concat([]byte{ndn.TypeData, 253, 0, byte(len(body))}, body)

	app := n.app()
	app.ask("/odd")
	up.wantInterest("/odd")
	up.send(wire, nil)
	app.wantData(wire)
	app.ask("/odd")
	app.wantData(wire)
}

func TestOnlyCanBePrefixMatchesLongerNames(t *testing.T) {
	n, up := startWithUpstream(t)
	exact, prefix := n.app(), n.app()
	exact.ask("/a")
	up.wantInterest("/a")
	prefix.express(ndn.Interest{Name: name("/a"), CanBePrefix: true})
	up.wantInterest("/a")
	wire := up.publish(ndn.Data{Name: name("/a/v=1/seg=0")})
	prefix.wantData(wire)
	exact.wantNothing()

	prefix.express(ndn.Interest{Name: name("/a/v=1"), CanBePrefix: true})
	prefix.wantData(wire)
	prefix.ask("/a/v=1")
	up.wantInterest("/a/v=1")
}

func TestImplicitDigestSelectsOnePacket(t *testing.T) {
	n, up := startWithUpstream(t)
	d := ndn.Data{Name: name("/a"), Content: []byte("right")}
	digest := sha256.Sum256(d.Append(nil, ndn.DigestSigner{}))
	full := d.Name.Append(ndn.ImplicitDigest, digest[:]).String()

	app := n.app()
	app.ask(full)
	up.wantInterest(full)
	up.publish(ndn.Data{Name: d.Name, Content: []byte("wrong")})
	up.publish(ndn.Data{Name: name(full)})
	wire := up.publish(d)
	app.wantData(wire)
	app.ask(full)
	app.wantData(wire)
	n.wantDropped("unsolicited", 2)
}

func TestMustBeFreshRestrictsOnlyTheStore(t *testing.T) {
	for _, freshness := range []time.Duration{0, time.Millisecond} {
		n, up := startWithUpstream(t)
		app, fresh := n.app(), ndn.Interest{Name: name("/a"), MustBeFresh: true}
		app.express(fresh)
		up.wantInterest("/a")
		stale := up.publish(ndn.Data{Name: name("/a"), Freshness: freshness})
		app.wantData(stale)
		time.Sleep(2 * freshness)

		app.ask("/a")
		app.wantData(stale)
		app.express(fresh)
		up.wantInterest("/a")
		renewed := up.publish(ndn.Data{Name: name("/a"), Freshness: time.Hour})
		app.wantData(renewed)
		app.express(fresh)
		app.wantData(renewed)
		n.wantResults(Results{Miss: 1, Stale: 1, MemoryHit: 2})
	}
}

func TestDataIsTakenOnlyFromLocalFacesAndNextHops(t *testing.T) {
	n, cheap, dear := startWithBackup(t)
	app := n.app()
	app.ask("/a")
	cheap.wantInterest("/a")
	n.remote().publish(ndn.Data{Name: name("/a"), Content: []byte("forged")})
	cheap.publish(ndn.Data{Name: name("/unasked")})
	n.app().publish(ndn.Data{Name: name("/unasked")})
	n.wantDropped("unsolicited", 3)
	app.wantData(dear.publish(ndn.Data{Name: name("/a")}))
	app.ask("/unasked")
	cheap.wantInterest("/unasked")
	app.wantData(n.app().publish(ndn.Data{Name: name("/unasked")}))
}

func TestMalformedPacketsAreNeitherPassedOnNorStored(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	signed, _ := (&ndn.Interest{Name: name("/a")}).AppendSigned(nil, ndn.DigestSigner{}, time.Now())
	signed[len(signed)-1]++
	app.send(signed, nil)
	app.express(ndn.Interest{Name: name("/a"), ForwardingHint: []byte{ndn.TypeName, 2, 8, 1}})
	asked := app.ask("/a")
	if got := up.wantInterest("/a"); got.interest.Nonce != asked.Nonce {
		t.Error("a malformed Interest went on")
	}
	up.publish(ndn.Data{Name: name("/a"), FinalBlock: ndn.Component{Type: ndn.ImplicitDigest}})
	app.wantData(up.publish(ndn.Data{Name: name("/a")}))
	n.wantDropped("malformed", 3)
}

func TestNoCacheIsHonouredAndCongestionMarksPassOn(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.app()
	app.send((&ndn.Interest{Name: name("/a"), Lifetime: time.Minute}).Append(nil), &ndn.Link{CongestionMark: 1})
	if got := up.wantInterest("/a"); got.link.CongestionMark != 1 {
		t.Error("the Interest lost its congestion mark")
	}
	wire := (&ndn.Data{Name: name("/a")}).Append(nil, ndn.DigestSigner{})
	up.send(wire, &ndn.Link{NoCache: true, CongestionMark: 1})
	if got := app.wantData(wire); got.link.CongestionMark != 1 || got.link.NoCache {
		t.Errorf("the Data came with %+v", got.link)
	}
	app.ask("/a")
	up.wantInterest("/a")
}

func TestPITTokensAreEchoedButNotPassedOn(t *testing.T) {
	n, up := startWithUpstream(t)
	app, wire := n.app(), (&ndn.Data{Name: name("/a")}).Append(nil, ndn.DigestSigner{})
	for i, token := range [][]byte{{7}, bytes.Repeat([]byte{9}, 32)} {
		app.send((&ndn.Interest{Name: name("/a"), Nonce: uint32(i), Lifetime: time.Minute}).Append(nil), &ndn.Link{PitToken: token})
		if i == 0 {
			if got := up.wantInterest("/a"); got.link.PitToken != nil {
				t.Error("the token went upstream")
			}
			up.send(wire, nil)
		}
		if got := app.wantData(wire); !bytes.Equal(got.link.PitToken, token) {
			t.Errorf("sent token %x, got %x", token, got.link.PitToken)
		}
	}
}

func TestScopesConfineNames(t *testing.T) {
	n, up := startWithUpstream(t)
	app, remote, producer := n.app(), n.remote(), n.producer("/localhost/app")
	fetch(app, producer, ndn.Data{Name: name("/localhost/app/secret")})
	remote.ask("/localhost/app/secret")
	n.wantDropped("scope", 1)
	app.wantNack(app.ask("/localhost/other"), ndn.NackNoRoute)

	remote.wantNack(remote.ask("/localhop/far"), ndn.NackNoRoute)
	fetch(app, up, ndn.Data{Name: name("/localhop/near")})
	fetch(remote, n.producer("/localhop/app"), ndn.Data{Name: name("/localhop/app/x")})
}

func TestHopLimitIsDecrementedAndEnforced(t *testing.T) {
	n, up := startWithUpstream(t)
	app, producer := n.app(), n.producer("/local")
	limited := func(uri string, hops uint8) ndn.Interest {
		return app.express(ndn.Interest{Name: name(uri), HasHopLimit: true, HopLimit: hops})
	}
	limited("/zero", 0)
	n.wantDropped("hop_limit", 1)
	app.wantNack(limited("/one", 1), ndn.NackNoRoute)
	limited("/local/one", 1)
	limited("/two", 2)
	if near, far := producer.wantInterest("/local/one"), up.wantInterest("/two"); near.interest.HopLimit != 0 || far.interest.HopLimit != 1 {
		t.Errorf("hop limits 1 and 2 became %d and %d", near.interest.HopLimit, far.interest.HopLimit)
	}
}

func TestMalformedPacketsAreCountedAndTheFaceGoesOn(t *testing.T) {
	n, up := startWithUpstream(t)
	deep := name("/a")
	for range n.config.Limits.NameComponents {
		deep = deep.Append(ndn.Generic, nil)
	}
	for _, from := range []*neighbour{n.app(), n.remote()} {
		from.send([]byte{ndn.TypeInterest, 2, ndn.TypeName, 0}, nil)
		from.send([]byte{ndn.TypeData, 3, ndn.TypeName, 9, 1}, nil)
		from.send([]byte{ndn.TypeLpPacket, 2, 99, 0}, nil)
		from.express(ndn.Interest{Name: deep})
		fetch(from, up, ndn.Data{Name: name("/ok").Append(ndn.Generic, []byte(from.conn.LocalAddr().Network()))})
	}
	n.wantDropped("malformed", 6)
	n.wantDropped("name_components", 2)
}
