package peering

import (
	"cmp"
	"fmt"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Silence is counted in rounds of probes and not on the clock, so a node that
// has itself been paused or starved blames nobody for the time that it missed.
const (
	probeInterval = 200 * time.Millisecond
	// patience is the silent rounds after which a peer is down.
	patience = 4
	// A silent connection is replaced, since TCP backs off for up to minutes
	// and would be slow to notice that a partition has healed. The wait doubles
	// between these numbers of rounds.
	firstRedial, lastRedial = 10, 150
	// settling is the rounds for which two views may differ without a warning.
	settling = 25
)

// peer is an address at which there should be a member.
type peer struct {
	address face.URI
	mtu     int
	// face is nil once the address has turned out to be this node's own.
	face *face.Face
	// member is the last answer, and answered whether it still holds.
	member   member
	answered bool
	// reported is what was logged last: a problem, or "up".
	reported string

	received uint64 // the face's count of Data at the last round
	silent   int    // rounds without one
	redial   int    // the silence at which to replace the face
	apart    int    // rounds for which its view has differed from this node's
}

func (p *peer) connect(faces *face.Set) {
	p.face = faces.Connect(p.address, face.Options{MTU: p.mtu})
	p.received, p.silent, p.redial = 0, 0, min(max(2*p.redial, firstRedial), lastRedial)
}

func (p *peer) close() {
	if p.face != nil {
		p.face.Close()
		p.face = nil
	}
}

// round judges the time since the last one, and probes again. Any Data shows
// life, because on a busy link the answer to a probe waits behind it.
func (p *peer) round(faces *face.Set, probe ndn.Name) {
	if !p.face.Up() {
		return
	}
	p.silent++
	if in, _ := p.face.Traffic(); in.Data != p.received {
		p.received, p.silent, p.redial = in.Data, 0, firstRedial
	}
	p.answered = p.answered && p.silent < patience
	if p.silent >= p.redial {
		p.close()
		p.connect(faces)
		return
	}
	sendProbe(p.face, probe)
	if p.answered && p.silent > 0 {
		sendProbe(p.face, probe) // so that a lossy link does not pass for a dead one
	}
}

func (p *peer) disagrees(self *member) bool {
	return p.problem(self) == "" && p.member.View != self.View
}

// problem is why the peer cannot share names with self, or empty if it can.
func (p *peer) problem(self *member) string {
	switch {
	case !p.face.Up():
		return "not connected"
	case !p.answered:
		return "not answering"
	case p.member.Mode != self.Mode:
		return fmt.Sprintf("its peering is %s and ours is %s: give all members the same", cmp.Or(p.member.Mode, "off"), self.Mode)
	}
	return ""
}
