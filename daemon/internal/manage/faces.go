package manage

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

const (
	maxCreated = 1024
	// connectWait is within nfdc's four seconds of patience.
	connectWait = 2 * time.Second
	connectPoll = 2 * time.Millisecond
)

// createFace makes an outgoing face. Only a permanent one may start out unconnected.
func (s *Server) createFace(_ request, p mgmt.Parameters) mgmt.Response {
	remote, refusal := remoteOf(p)
	if refusal != nil {
		return *refusal
	}
	persistency := valueOr(p.Persistency, mgmt.Persistent)
	if persistency != mgmt.Persistent && persistency != mgmt.Permanent {
		return mgmt.Response{Code: 406, Text: "an outgoing face is persistent or permanent"}
	}
	if _, reasons := refusedTuning(remote, false, p); len(reasons) > 0 {
		return mgmt.Response{Code: 406, Text: strings.Join(reasons, "; ")}
	}
	f, existed := s.connect(remote, persistency, p)
	switch {
	case f == nil:
		return mgmt.Response{Code: 503, Text: fmt.Sprintf("%d faces have been created already", maxCreated)}
	case existed:
		return mgmt.Response{Code: 409, Text: "the face exists", Body: describe(s.faceStatus(f))}
	}
	if err := s.awaitFirstAttempt(f); err != nil && persistency != mgmt.Permanent {
		f.Close()
		return mgmt.Response{Code: 504, Text: fmt.Sprintf("%v; a permanent face would keep trying", err)}
	}
	s.log.Info("face created", "face", f.ID(), "remote", remote)
	return success(describe(s.faceStatus(f)))
}

// remoteOf is the far end of a face that is to be created, with its interface if it needs one.
func remoteOf(p mgmt.Parameters) (face.URI, *mgmt.Response) {
	remote, err := face.ParseURI(p.URI)
	if err != nil {
		return remote, &mgmt.Response{Code: 400, Text: err.Error()}
	}
	near, _ := face.ParseURI(p.LocalURI)
	var unsupported string
	switch {
	case remote.Scheme == "unix" || remote.Scheme == "dev":
		unsupported = "only TCP, UDP, WebSocket and Ethernet faces can be created"
	case remote.Multicast():
		unsupported = "a multicast face comes from a listener or an upstream in the configuration"
	case remote.Scheme == "ether" && near.Scheme == "dev":
		return remote.On(near.Interface()), nil
	case remote.Scheme == "ether":
		unsupported = "an Ethernet face needs a local address, such as dev://eth0"
	case p.LocalURI != "":
		unsupported = "the local address can be chosen only on Ethernet"
	default:
		return remote, nil
	}
	return remote, &mgmt.Response{Code: 406, Text: unsupported}
}

// connect finds or makes the outgoing face to an address. It is nil at the limit.
func (s *Server) connect(remote face.URI, persistency uint64, p mgmt.Parameters) (f *face.Face, existed bool) {
	s.known.mu.Lock()
	defer s.known.mu.Unlock()
	for _, f := range s.faces.Faces() {
		if f.Persistent() && f.Err() == nil && canonical(f.Remote()) == canonical(remote) && f.Remote().Interface() == remote.Interface() {
			return f, true
		}
	}
	if s.known.created == maxCreated {
		return nil, false
	}
	f = s.faces.Connect(remote, face.Options{})
	f.Tune(tuned(f.Tuning(), p))
	s.known.faces[f] = &faceRecord{persistency: persistency, created: true}
	s.known.created++
	return f, false
}

// awaitFirstAttempt returns why a new face is not up, unless it is.
func (s *Server) awaitFirstAttempt(f *face.Face) error {
	for deadline := time.Now().Add(connectWait); f.Err() == nil && time.Now().Before(deadline); time.Sleep(connectPoll) {
		if record := s.known.get(f); record.announced {
			return record.down
		}
	}
	return errors.New("cannot connect")
}

// destroyFace succeeds also if there is no such face, as the protocol requires.
func (s *Server) destroyFace(_ request, p mgmt.Parameters) mgmt.Response {
	id := valueOr(p.FaceID, 0)
	if id == 0 {
		return mgmt.Response{Code: 400, Text: "destroying a face needs its ID"}
	}
	if f := s.faces.Face(id); f != nil {
		if f.Persistent() && !s.known.get(f).created && f.Err() == nil {
			return mgmt.Response{Code: 403, Text: "the face is a configured upstream, peer or multicast group: change the configuration and reload"}
		}
		f.Close()
		s.log.Info("face destroyed", "face", id, "remote", f.Remote())
	}
	return success(mgmt.Parameters{FaceID: &id})
}
