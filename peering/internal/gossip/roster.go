package gossip

import (
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/chestore/chestore/ndn/face"
)

// lookFor is how long a member that has gone is still looked for. It may be on
// the far side of a partition that has no seed left.
const lookFor = time.Hour

// roster follows memberlist's events, whose nodes are valid only during a call.
type roster struct {
	name string
	self face.URI

	mu      sync.Mutex
	changed func([]face.URI) // nil once silenced
	members map[string]entry
	lost    map[netip.AddrPort]time.Time
}

type entry struct {
	gossip netip.AddrPort
	face   face.URI
}

func newRoster(name string, self face.URI, changed func([]face.URI)) *roster {
	return &roster{name: name, self: self, changed: changed, members: map[string]entry{}, lost: map[netip.AddrPort]time.Time{}}
}

func addressOf(n *memberlist.Node) netip.AddrPort {
	ip, _ := netip.AddrFromSlice(n.Addr)
	return netip.AddrPortFrom(ip.Unmap(), n.Port)
}

func (r *roster) NotifyJoin(n *memberlist.Node) {
	address, err := face.ParseURI(string(n.Meta))
	if err != nil || n.Name == r.name {
		return
	}
	r.update(func() {
		r.members[n.Name] = entry{addressOf(n), address}
		delete(r.lost, addressOf(n))
	})
}

func (r *roster) NotifyUpdate(n *memberlist.Node) { r.NotifyJoin(n) }

func (r *roster) NotifyLeave(n *memberlist.Node) {
	r.update(func() {
		delete(r.members, n.Name)
		r.lost[addressOf(n)] = time.Now()
	})
}

func (r *roster) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	var addresses []face.URI
	for _, e := range r.members {
		// An earlier run of this node is a member until the others miss it.
		if e.face != r.self {
			addresses = append(addresses, e.face)
		}
	}
	if r.changed != nil {
		r.changed(addresses)
	}
}

func (r *roster) silence() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.changed = nil
}

// census is the gossip addresses of the other members, and of those lately lost.
func (r *roster) census() (present, lost []netip.AddrPort) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.members {
		present = append(present, e.gossip)
	}
	maps.DeleteFunc(r.lost, func(_ netip.AddrPort, since time.Time) bool { return time.Since(since) > lookFor })
	return present, slices.Collect(maps.Keys(r.lost))
}

// NodeMeta is all that a node gossips. The other methods of a delegate are for
// messages and state of its own.
func (r *roster) NodeMeta(limit int) []byte {
	meta := []byte(r.self.String())
	return meta[:min(len(meta), limit)]
}

func (*roster) NotifyMsg([]byte)                {}
func (*roster) GetBroadcasts(int, int) [][]byte { return nil }
func (*roster) LocalState(bool) []byte          { return nil }
func (*roster) MergeRemoteState([]byte, bool)   {}
