package manage

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// autoMTU is nfdc's "mtu auto".
const autoMTU = math.MaxUint64

func flagsOf(t face.Tuning) (flags uint64) {
	if t.LocalFields {
		flags |= mgmt.FaceLocalFields
	}
	if t.Reliability {
		flags |= mgmt.FaceReliability
	}
	if t.Marks {
		flags |= mgmt.FaceCongestionMarks
	}
	return flags
}

// tuned is t with what a command asks for.
func tuned(t face.Tuning, p mgmt.Parameters) face.Tuning {
	mask := valueOr(p.Mask, 0)
	flags := flagsOf(t)&^mask | valueOr(p.Flags, 0)&mask
	t.LocalFields = flags&mgmt.FaceLocalFields != 0
	t.Reliability = flags&mgmt.FaceReliability != 0
	t.Marks = flags&mgmt.FaceCongestionMarks != 0
	t.MarkInterval = time.Duration(max(min(valueOr(p.MarkInterval, uint64(t.MarkInterval)), math.MaxInt64/2), 1))
	t.MarkThreshold = int(min(valueOr(p.MarkThreshold, uint64(t.MarkThreshold)), math.MaxInt32))
	t.MTU = int(min(valueOr(p.MTU, uint64(t.MTU)), ndn.MaxPacketSize))
	if valueOr(p.MTU, 0) == autoMTU {
		t.MTU = 0
	}
	return t
}

// refusedTuning is the fields of a command that a face cannot have, and why not.
func refusedTuning(remote face.URI, local bool, p mgmt.Parameters) (refused mgmt.Parameters, reasons []string) {
	on, flags := valueOr(p.Flags, 0)&valueOr(p.Mask, 0), uint64(0)
	if on&mgmt.FaceLocalFields != 0 && !local {
		flags |= mgmt.FaceLocalFields
		reasons = append(reasons, "only an application on this machine can have local fields")
	}
	if on&mgmt.FaceReliability != 0 && remote.Multicast() {
		flags |= mgmt.FaceReliability
		reasons = append(reasons, "a multicast face cannot have reliability")
	}
	if flags != 0 {
		refused.Flags, refused.Mask = &flags, &flags
	}
	if mtu := valueOr(p.MTU, autoMTU); mtu != autoMTU && (!carriesDatagrams(remote) || mtu < face.MinMTU) {
		refused.MTU = p.MTU
		reasons = append(reasons, fmt.Sprintf("only UDP and Ethernet have an MTU, of %d bytes or more", face.MinMTU))
	}
	return refused, reasons
}

// mayBecome reports whether a face can be given a persistency. One that was
// accepted cannot dial, and one that dials was not asked for by its far end.
func mayBecome(f *face.Face, record *faceRecord, persistency uint64) bool {
	switch {
	case persistency == record.persistency:
		return true
	case f.Persistent():
		return record.created && (persistency == mgmt.Persistent || persistency == mgmt.Permanent)
	case persistency == mgmt.Permanent:
		return f.Remote().Transport() == "udp"
	}
	return persistency < mgmt.Permanent && (carriesDatagrams(f.Remote()) || f.Remote().Transport() == "tcp")
}

// updateFace changes all that is asked for, or nothing.
func (s *Server) updateFace(r request, p mgmt.Parameters) mgmt.Response {
	f := s.faces.Face(cmp.Or(valueOr(p.FaceID, 0), r.from.ID()))
	if f == nil {
		return mgmt.Response{Code: 404, Text: "no such face"}
	}
	s.known.mu.Lock()
	defer s.known.mu.Unlock()
	record := s.known.record(f)
	refused, reasons := refusedTuning(f.Remote(), f.Local(), p)
	persistency := valueOr(p.Persistency, record.persistency)
	if !mayBecome(f, record, persistency) {
		refused.Persistency = p.Persistency
		reasons = append(reasons, "this face cannot have that persistency")
	}
	if len(reasons) > 0 {
		return mgmt.Response{Code: 409, Text: strings.Join(reasons, "; "), Body: refused}
	}
	t := tuned(f.Tuning(), p)
	record.persistency, t.Kept = persistency, persistency != mgmt.OnDemand
	f.Tune(t)
	reply := describe(statusOf(f, record))
	reply.URI, reply.LocalURI = "", "" // ndn-cxx takes no field that it does not expect
	return success(reply)
}

func describe(status mgmt.FaceStatus) mgmt.Parameters {
	p := mgmt.Parameters{
		FaceID: &status.ID, URI: status.URI, LocalURI: status.LocalURI, Flags: &status.Flags, Persistency: &status.Persistency,
		MarkInterval: &status.MarkInterval, MarkThreshold: &status.MarkThreshold,
	}
	if status.MTU != 0 {
		p.MTU = &status.MTU
	}
	return p
}
