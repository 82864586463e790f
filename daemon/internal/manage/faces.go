package manage

import (
	"fmt"
	"maps"
	"math"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

const (
	maxCreated = 1024
	// connectWait is within nfdc's four seconds of patience.
	connectWait = 2 * time.Second
	connectPoll = 2 * time.Millisecond
	// autoMTU is nfdc's "mtu auto".
	autoMTU = math.MaxUint64
)

// The flags of a face.
const (
	flagLocalFields = 1 << iota
	flagReliability
	flagMarking
)

// createdFaces are the outgoing faces that belong to management, and not to
// the configuration.
type createdFaces struct {
	mu    sync.Mutex
	faces map[*face.Face]bool
}

func (c *createdFaces) has(f *face.Face) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.faces[f]
}

// createFace makes a face that reconnects by itself, whichever persistency was
// asked for. Only a permanent one may start out unconnected.
func (s *Server) createFace(_ request, p mgmt.Parameters) mgmt.Response {
	remote, err := face.ParseURI(p.URI)
	if strings.HasPrefix(p.URI, "ether://") {
		return mgmt.Response{Code: 406, Text: "Ethernet faces are not supported"}
	}
	if err != nil {
		return mgmt.Response{Code: 400, Text: err.Error()}
	}
	if missing := unsupported(remote, p); missing != "" {
		return mgmt.Response{Code: 406, Text: missing}
	}
	f, existed := s.connect(remote, optionsOf(p))
	switch {
	case f == nil:
		return mgmt.Response{Code: 503, Text: fmt.Sprintf("%d faces have been created already", maxCreated)}
	case existed:
		return mgmt.Response{Code: 409, Text: "the face exists", Body: s.describe(f)}
	case !comesUp(f) && valueOr(p.Persistency, mgmt.Persistent) != mgmt.Permanent:
		f.Close()
		return mgmt.Response{Code: 504, Text: "cannot connect; a permanent face would keep trying"}
	}
	s.log.Info("face created", "face", f.ID(), "remote", remote)
	return success(s.describe(f))
}

// unsupported names what is asked of a new face and cannot be had, if anything.
func unsupported(remote face.URI, p mgmt.Parameters) string {
	switch mtu, persistency := valueOr(p.MTU, autoMTU), valueOr(p.Persistency, mgmt.Persistent); {
	case remote.Transport() == "unix":
		return "only TCP, UDP and WebSocket faces can be created"
	case p.LocalURI != "":
		return "the local address cannot be chosen"
	case persistency != mgmt.Persistent && persistency != mgmt.Permanent:
		return "an outgoing face is persistent or permanent"
	case valueOr(p.Flags, 0)&valueOr(p.Mask, 0)&flagLocalFields != 0:
		return "local fields are not supported"
	case mtu != autoMTU && (remote.Transport() != "udp" || mtu < face.MinMTU):
		return fmt.Sprintf("only UDP has an MTU, of %d bytes or more", face.MinMTU)
	}
	return ""
}

func optionsOf(p mgmt.Parameters) face.Options {
	flags, mask := valueOr(p.Flags, 0), valueOr(p.Mask, 0)
	options := face.Options{Reliability: flags&mask&flagReliability != 0, NoCongestionMarks: ^flags&mask&flagMarking != 0}
	if mtu := valueOr(p.MTU, autoMTU); mtu != autoMTU {
		options.MTU = int(min(mtu, ndn.MaxPacketSize))
	}
	return options
}

// connect finds or makes the outgoing face to an address. It is nil at the limit.
func (s *Server) connect(remote face.URI, options face.Options) (f *face.Face, existed bool) {
	s.created.mu.Lock()
	defer s.created.mu.Unlock()
	for _, f := range s.faces.Faces() {
		if f.Persistent() && f.Err() == nil && canonical(f.Remote()) == canonical(remote) {
			return f, true
		}
	}
	maps.DeleteFunc(s.created.faces, func(f *face.Face, _ bool) bool { return f.Err() != nil })
	if len(s.created.faces) == maxCreated {
		return nil, false
	}
	f = s.faces.Connect(remote, options)
	s.created.faces[f] = true
	return f, false
}

func comesUp(f *face.Face) bool {
	for deadline := time.Now().Add(connectWait); !f.Up(); time.Sleep(connectPoll) {
		if f.Err() != nil || time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func (s *Server) describe(f *face.Face) mgmt.Parameters {
	status := s.faceStatus(f)
	p := mgmt.Parameters{FaceID: &status.ID, URI: status.URI, LocalURI: status.LocalURI, Flags: &status.Flags, Persistency: &status.Persistency}
	if status.MTU != 0 {
		p.MTU = &status.MTU
	}
	return p
}

// destroyFace succeeds also if there is no such face, as the protocol requires.
func (s *Server) destroyFace(_ request, p mgmt.Parameters) mgmt.Response {
	id := valueOr(p.FaceID, 0)
	if id == 0 {
		return mgmt.Response{Code: 400, Text: "destroying a face needs its ID"}
	}
	if f := s.faces.Face(id); f != nil {
		if f.Persistent() && !s.created.has(f) && f.Err() == nil {
			return mgmt.Response{Code: 403, Text: "the face is a configured upstream or peer: change the configuration and reload"}
		}
		f.Close()
		s.log.Info("face destroyed", "face", id, "remote", f.Remote())
	}
	return success(mgmt.Parameters{FaceID: &id})
}

// canonical writes an address as nfdc does before it asks for it: with the IP
// version in the scheme, and the IP address in its shortest form.
func canonical(u face.URI) string {
	at, err := netip.ParseAddrPort(u.Address)
	switch {
	case err != nil || u.Scheme == "ws":
		return u.String()
	case at.Addr().Is4():
		return u.Transport() + "4://" + at.String()
	}
	return u.Transport() + "6://" + at.String()
}
