package manage

import (
	"cmp"
	"net/netip"
	"sync"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// knownFaces is what management knows of the open faces, beyond what they know themselves.
type knownFaces struct {
	mu      sync.Mutex
	faces   map[*face.Face]*faceRecord
	created int // how many have that set
}

type faceRecord struct {
	persistency uint64
	// created is set if it belongs to management, and not to the configuration.
	created bool
	// announced is set once an event has told of it, and up is what the latest one said.
	announced, up bool
	// near is its local address when it was last up.
	near face.URI
	// down is why it last could not connect.
	down error
}

// record needs the mutex. That of a face which has closed may not be kept.
func (k *knownFaces) record(f *face.Face) *faceRecord {
	if record := k.faces[f]; record != nil {
		return record
	}
	record := &faceRecord{persistency: mgmt.OnDemand}
	if f.Persistent() {
		record.persistency = mgmt.Permanent
	}
	if f.Err() == nil {
		k.faces[f] = record
	}
	return record
}

func (k *knownFaces) get(f *face.Face) faceRecord {
	k.mu.Lock()
	defer k.mu.Unlock()
	return *k.record(f)
}

// FaceChanged must be told all that a [face.Handler] is.
func (s *Server) FaceChanged(f *face.Face, down error) {
	s.known.mu.Lock()
	defer s.known.mu.Unlock()
	record := s.known.record(f)
	record.near = cmp.Or(f.Near(), record.near)
	status := statusOf(f, record)
	wasUp := record.up
	record.up, record.down = down == nil, down
	if !record.announced {
		record.announced, wasUp = true, record.up
		s.events.publish(status.AppendEvent(nil, mgmt.FaceCreated))
	}
	switch {
	case down != nil && f.Err() != nil:
		if record.created {
			s.known.created--
		}
		delete(s.known.faces, f)
		s.events.publish(status.AppendEvent(nil, mgmt.FaceDestroyed))
		s.Readvertiser.FaceClosed(f)
	case record.up == wasUp:
	case record.up:
		s.events.publish(status.AppendEvent(nil, mgmt.FaceUp))
	case record.persistency == mgmt.Persistent && !carriesDatagrams(f.Remote()):
		f.Close()
	default:
		s.events.publish(status.AppendEvent(nil, mgmt.FaceDown))
	}
}

func carriesDatagrams(u face.URI) bool { return u.Transport() == "udp" || u.Scheme == "ether" }

func (s *Server) faceStatus(f *face.Face) mgmt.FaceStatus {
	return statusOf(f, new(s.known.get(f)))
}

func statusOf(f *face.Face, record *faceRecord) mgmt.FaceStatus {
	in, out := f.Traffic()
	t := f.Tuning()
	return mgmt.FaceStatus{
		ID: f.ID(), URI: canonical(f.Remote()), LocalURI: canonical(cmp.Or(f.Near(), record.near, unconnected(f))), Local: f.Local(), MultiAccess: f.MultiAccess(),
		Persistency: record.persistency, MTU: uint64(f.MTU()), MarkInterval: uint64(t.MarkInterval), MarkThreshold: uint64(t.MarkThreshold),
		In: mgmt.Traffic(in), Out: mgmt.Traffic(out), Flags: flagsOf(t),
	}
}

// unconnected makes up a local address for a face that has never had a socket, since nfdc needs one.
func unconnected(f *face.Face) face.URI {
	if f.Remote().Scheme == "ether" || f.MultiAccess() {
		return face.URI{Scheme: "dev", Address: f.Remote().Interface()}
	}
	return face.URI{Scheme: f.Remote().Transport(), Address: "0.0.0.0:0"}
}

// canonical writes an address as nfdc does before it asks for it: with the IP
// version in the scheme, the IP address in its shortest form, and an interface
// only after an IPv6 one.
func canonical(u face.URI) string {
	if u.Scheme == "ether" || u.Multicast() && u.Address[0] != '[' {
		u = u.On("")
	}
	at, err := netip.ParseAddrPort(u.Address)
	switch {
	case err != nil || u.Scheme == "ws":
		return u.String()
	case at.Addr().Is4():
		return u.Transport() + "4://" + at.String()
	}
	return u.Transport() + "6://" + at.String()
}
