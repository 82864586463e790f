package daemon

import (
	"reflect"
	"slices"
	"testing"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

func updateFace(p mgmt.Parameters) ndn.Name { return mgmt.Command("faces", "update", p) }

var localFieldsOn = mgmt.Parameters{Flags: new(uint64(mgmt.FaceLocalFields)), Mask: new(uint64(mgmt.FaceLocalFields))}

func (p *neighbour) askVia(uri string, nextHop uint64) ndn.Interest {
	i := ndn.Interest{Name: name(uri), Nonce: lastNonce.Add(1)}
	p.send(i.Append(nil), &ndn.Link{NextHopFaceID: nextHop})
	return i
}

func TestLocalFieldsTellAndChooseFaces(t *testing.T) {
	n := startNode(t)
	router, routed, chosen := n.producer("/router"), n.producer("/p"), n.app()
	router.askVia("/p/0", chosen.faceID())
	n.wantDropped("not_allowed", 1)
	if got := router.command(updateFace(localFieldsOn), 200); *got.Flags != mgmt.FaceLocalFields|mgmt.FaceCongestionMarks || got.URI != "" || got.Mask != nil {
		t.Errorf("updating gave %+v", got)
	}

	chosenID := chosen.faceID()
	router.askVia("/p/1", chosenID)
	if got := chosen.wantInterest("/p/1").link; !got.Empty() {
		t.Errorf("an application without local fields got %+v", got)
	}
	wire := chosen.publish(ndn.Data{Name: name("/p/1")})
	fetched := router.wantData(wire)
	router.askVia("/p/1", chosenID)
	hit := router.wantData(wire)
	chosen.ask("/router/hello")
	got := []uint64{fetched.link.IncomingFaceID, hit.link.IncomingFaceID, router.wantInterest("/router/hello").link.IncomingFaceID}
	if !slices.Equal(got, []uint64{chosenID, 254, chosenID}) {
		t.Errorf("a Data, a hit and an Interest came by the faces %v", got)
	}

	refused := router.askVia("/p/2", chosenID)
	chosen.send(chosen.wantInterest("/p/2").wire, &ndn.Link{Nack: ndn.NackCongestion})
	router.wantNack(refused, ndn.NackCongestion)
	router.askVia("/p/3", 9999)
	router.wantNothing()
	routed.wantNothing()
}

func TestAnUpdateChangesAllOrNothing(t *testing.T) {
	n := startNode(t)
	app, remote := n.producer("/p"), n.remote()
	fetch(remote, app, ndn.Data{Name: name("/p/1")})
	id := app.queryFaces(tlvScheme, "udp4")[0].number(tlvFaceID)
	wanted := mgmt.Parameters{
		FaceID: &id, MTU: new(uint64(600)), Persistency: new(uint64(mgmt.Persistent)), MarkInterval: new(uint64(5e7)), MarkThreshold: new(uint64(1000)),
		Flags: new(uint64(mgmt.FaceLocalFields)), Mask: new(uint64(mgmt.FaceLocalFields | mgmt.FaceCongestionMarks)),
	}
	if refused := app.command(updateFace(wanted), 409); !reflect.DeepEqual(refused, localFieldsOn) {
		t.Errorf("the refused fields are %+v", refused)
	}
	if got := app.command(updateFace(mgmt.Parameters{FaceID: &id}), 200); *got.MTU != ndn.MaxPacketSize || *got.Persistency != mgmt.OnDemand {
		t.Errorf("a refused update left the MTU %d and the persistency %d", *got.MTU, *got.Persistency)
	}
	*wanted.Flags = 0
	got := app.command(updateFace(wanted), 200)
	wanted.Mask = nil
	if !reflect.DeepEqual(got, wanted) {
		t.Errorf("updating gave %+v", got)
	}
	remote.ask("/p/2")
	app.wantInterest("/p/2")
	app.publish(ndn.Data{Name: name("/p/2"), Content: make([]byte, 1000)})
	if frame, err := readFrame(remote.in); err != nil || len(frame) > 600 {
		t.Errorf("a frame of %d bytes came: %v", len(frame), err)
	}
	app.command(updateFace(mgmt.Parameters{MTU: new(uint64(1000))}), 409)
	app.command(updateFace(mgmt.Parameters{Persistency: new(uint64(mgmt.Permanent))}), 409)
}

var faceEventStream = name("/localhost/nfd/faces/events")

// subscription follows the stream from its start.
type subscription struct {
	*neighbour
	next uint64
}

// want reads on to the next event of a face, which must be of the given kind.
func (s *subscription) want(faceID, kind uint64) {
	s.t.Helper()
	const tlvEvent, tlvKind = 192, 193
	for {
		asked := s.express(ndn.Interest{Name: faceEventStream.AppendNumber(ndn.SequenceNumber, s.next), Lifetime: patience})
		data := s.receive().data
		if !data.Name.Equal(asked.Name) {
			s.t.Fatalf("after asking for %s, %s came", asked.Name, data.Name)
		}
		s.next++
		if event := splitElements(s.t, data.Content).nested(tlvEvent)[0]; event.number(tlvFaceID) == faceID {
			if got := event.number(tlvKind); got != kind {
				s.t.Fatalf("face %d had an event of kind %d, want %d", faceID, got, kind)
			}
			return
		}
	}
}

func TestEventsFollowAFaceThroughItsPersistencies(t *testing.T) {
	n, u := startNode(t), newUpstream(t)
	app, events := n.app(), subscription{neighbour: n.app()}
	events.express(ndn.Interest{Name: faceEventStream.AppendNumber(ndn.SequenceNumber, 1000)})
	events.wantNothing()

	id := *app.command(mgmt.Command("faces", "create", mgmt.Parameters{URI: u.hop().URI.String(), Persistency: new(uint64(mgmt.Permanent))}), 200).FaceID
	events.want(id, mgmt.FaceCreated)
	_ = u.accept().conn.Close()
	events.want(id, mgmt.FaceDown)
	events.want(id, mgmt.FaceUp)
	app.command(updateFace(mgmt.Parameters{FaceID: &id, Persistency: new(uint64(mgmt.Persistent))}), 200)
	_ = u.accept().conn.Close()
	events.want(id, mgmt.FaceDestroyed)
}

func TestANewSubscriberWaitsForTheNextEvent(t *testing.T) {
	n := startNode(t)
	app := n.app()
	app.express(ndn.Interest{Name: faceEventStream, CanBePrefix: true, MustBeFresh: true, Lifetime: patience})
	n.app()
	if prefix, last := app.receive().data.Name.Last(); !prefix.Equal(faceEventStream) || last.Type != ndn.SequenceNumber {
		t.Errorf("the answer is under %s, with a component of type %d", prefix, last.Type)
	}
}
