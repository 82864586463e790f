package peering

import (
	"crypto/rand"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering/internal/gossip"
)

// maxWelcomes bounds how often in a round others can make this node reconnect.
const maxWelcomes = 16

// Group keeps track of who is alive. Its owner passes it the packets under
// [ProbePrefix] and the changes of faces.
type Group struct {
	faces    *face.Set
	log      *slog.Logger
	changed  func(*Ring)
	instance string
	probe    ndn.Name

	// configuring is taken before mu, which gossip takes from its own goroutines.
	configuring sync.Mutex

	mu       sync.Mutex
	self     *member // nil until configured
	gossip   *gossip.Agent
	fixed    []face.URI
	gossiped []face.URI
	mtu      int
	peers    []*peer
	ring     *Ring
	timer    *time.Timer // for the next round; nil while peering is off
	welcomed []string    // the instances that have caused a reconnection in this round
}

// NewGroup returns a group that does nothing until it is configured. It calls
// changed with each new ring, or with nil when peering is turned off. The calls
// take turns, and must not use the group.
func NewGroup(faces *face.Set, log *slog.Logger, changed func(*Ring)) *Group {
	instance := rand.Text()
	probe := ndn.MustParseName(ProbePrefix).Append(ndn.Generic, []byte(instance))
	return &Group{faces: faces, log: log, changed: changed, instance: instance, probe: probe}
}

// Handle takes a probe or an answer. It reports false for any other packet.
func (g *Group) Handle(p *face.Packet) bool {
	var probe ndn.Interest
	if probe.Parse(p.Wire) == nil {
		g.onProbe(p, probe.Name)
		return true
	}
	var answer ndn.Data
	if answer.Parse(p.Wire) != nil || !answer.Name.Equal(g.probe) {
		return false
	}
	m, ok := parseMember(answer.Content)
	return ok && g.onAnswer(p.Face, m)
}

func (g *Group) onProbe(p *face.Packet, name ndn.Name) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.self != nil {
		g.self.answer(p, name)
		_, sender := name.Last()
		g.welcome(string(sender.Value))
	}
}

// welcome tries every missing peer at once when a stranger probes, since the
// stranger is most likely one of them that has just started.
func (g *Group) welcome(instance string) {
	known := func(p *peer) bool { return p.answered && p.member.Instance == instance }
	if len(g.welcomed) == maxWelcomes || slices.Contains(g.welcomed, instance) || slices.ContainsFunc(g.peers, known) {
		return
	}
	g.welcomed = append(g.welcomed, instance)
	for _, p := range g.peers {
		switch {
		case p.answered:
		case p.face.Up():
			sendProbe(p.face, g.probe)
		default:
			p.face.Retry()
		}
	}
}

func (g *Group) onAnswer(from *face.Face, m member) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	p := g.peerOn(from)
	if p == nil || p.answered && p.member == m {
		return p != nil
	}
	p.member, p.answered, p.silent = m, true, 0
	if m.Instance == g.instance {
		p.close()
	}
	g.publish()
	return true
}

// FaceChanged is to be told of each face that comes up or goes down.
func (g *Group) FaceChanged(f *face.Face) {
	if !f.Persistent() {
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if p := g.peerOn(f); p != nil {
		// Another process may be at the far end now.
		p.answered, p.silent = false, 0
		if f.Up() {
			sendProbe(f, g.probe)
		}
		g.publish()
	}
}

func (g *Group) peerOn(f *face.Face) *peer {
	if i := slices.IndexFunc(g.peers, func(p *peer) bool { return p.face == f }); i >= 0 {
		return g.peers[i]
	}
	return nil
}

// round runs every probeInterval while peering is on.
func (g *Group) round() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.timer == nil {
		return
	}
	for _, p := range g.peers {
		if p.face != nil {
			p.round(g.faces, g.probe)
			g.compareViews(p)
		}
	}
	g.welcomed = g.welcomed[:0]
	g.publish()
	g.timer.Reset(probeInterval)
}

func (g *Group) compareViews(p *peer) {
	if !p.disagrees(g.self) {
		p.apart = 0
		return
	}
	p.apart++
	if p.apart == settling {
		g.log.Warn("a peer sees other members, which costs hits: give all the same list, and let each reach the others", "peer", p.address)
	}
}

// publish passes on the ring if it has changed, and logs why.
func (g *Group) publish() {
	var ring *Ring
	var ambiguous string
	if g.self.Mode != "" {
		ring, ambiguous = newRing(g.self, g.peers)
		g.self.View = ring.digest()
	}
	for _, p := range g.peers {
		g.report(p)
	}
	if ring.equal(g.ring) {
		return
	}
	if ambiguous != "" {
		g.log.Warn("several members have one name, so a restart will move their chunks: give each its own --self", "name", ambiguous)
	}
	g.ring = ring
	g.changed(ring)
}

// report logs a change in a peer's state, but not the problems that are usual
// while a connection is being made.
func (g *Group) report(p *peer) {
	if p.face == nil {
		return
	}
	problem, wasUp := p.problem(g.self), p.reported == "up"
	switch {
	case problem == "" && !wasUp:
		p.reported = "up"
		g.log.Info("peer up", "peer", p.address, "name", p.member.Name, "capacity_bytes", p.member.Capacity)
	case problem != "" && problem != p.reported && (wasUp || p.answered || p.silent == patience):
		p.reported = problem
		g.log.Warn("peer down", "peer", p.address, "reason", problem)
	}
}
