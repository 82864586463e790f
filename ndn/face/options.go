package face

import (
	"cmp"
	"log/slog"
	"net/netip"
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// Limits bound what the faces of one [Set] can make it hold.
type Limits struct {
	// PacketSize is the largest Interest or Data, in bytes.
	PacketSize int
	// Faces is the most faces that listeners accept. A UDP or Ethernet
	// listener takes at most half of them, since anyone can forge a source address.
	Faces int
	// Descriptors, unless it is 0, is the most that the faces of listeners take.
	Descriptors int
	// Fragments is the most fragments awaiting reassembly. One face may hold
	// an eighth of them.
	Fragments int
	// QueueBytes is the most that may wait to be sent on one socket.
	QueueBytes int
}

// DefaultLimits suit a forwarder and its clients alike.
func DefaultLimits() Limits {
	return Limits{PacketSize: ndn.MaxPacketSize, Faces: 8192, Fragments: 1024, QueueBytes: 4 << 20}
}

// MinMTU is the smallest datagram size that leaves a fragment useful room.
const MinMTU = transport.MinMTU

// Options are the settings of a listener or of an outgoing face.
type Options struct {
	// MTU is the largest datagram or Ethernet payload to send; larger packets are fragmented.
	// It is at least [MinMTU], or 0 for what fits the route to each far end.
	MTU int
	// Reliability has UDP or Ethernet frames acknowledged, and sent again if they are lost.
	// Without it, a face does so once its far end does.
	Reliability bool
	// NoCongestionMarks leaves packets unmarked however long their queue is.
	NoCongestionMarks bool
	// NoNacks is for a neighbour that would take a Nack for an Interest.
	NoNacks bool

	// Allow lists the networks that a listener serves. Empty means all.
	Allow []netip.Prefix
	// ReplyRate is the most bytes a second that a UDP listener sends to one
	// source address. 0 means no limit.
	ReplyRate int64
	// Origins lists the hosts, as in "*.example.net", whose pages may open a
	// WebSocket. One without a port stands for all ports. Programs that send no
	// Origin header always may.
	Origins []string
	// Log, unless it is nil, hears now and then of a source that was refused.
	Log *slog.Logger
}

// over fills in a dialled face's link options from those of a listener.
func (o *Options) over(listener *Options) *Options {
	merged := *o
	merged.MTU = cmp.Or(o.MTU, listener.MTU)
	merged.NoNacks = o.NoNacks || listener.NoNacks
	return &merged
}

func (o *Options) mtuTo(remote netip.AddrPort) int {
	if o.MTU != 0 {
		return o.MTU
	}
	return transport.PathMTU(remote)
}

const notAllowed = "its address is in none of the listener's allow networks"

func (o *Options) allows(ip netip.Addr) bool {
	ip = ip.Unmap().WithZone("")
	return len(o.Allow) == 0 || slices.ContainsFunc(o.Allow, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// Drop is a reason for which a face did not act on a packet or a connection.
type Drop uint8

// The reasons.
const (
	DropMalformed  Drop = iota // not a valid link packet
	DropFraming                // a stream lost framing, and was closed
	DropOversized              // above the packet size limit
	DropFragment               // its packet was not completed in time, or there was no room
	DropQueueFull              // the far end does not read fast enough
	DropSendFailed             // the face is down, or the socket refused the packet
	DropFaceLimit              // there are too many faces
	DropNotAllowed             // the source is not on the allow-list, the Origin is foreign, or the face may not choose next hops
	DropReplyRate              // the source has had its share of replies
	// Drops is the number of reasons.
	Drops
)

func (d Drop) String() string {
	return [...]string{
		"malformed", "framing", "packet_size", "fragment", "queue_full",
		"send_failed", "face_limit", "not_allowed", "reply_rate",
	}[d]
}
