package load

import (
	"fmt"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

// nackPatience is how many times sooner a Nack is retried than a loss.
const nackPatience = 10

// begin puts the next request of the source in the window.
func (c *Consumer) begin(now, start time.Duration) error {
	s, r := c.window.free, &c.next
	s.name = c.names.Append(s.name[:0], r)
	if limit := largestChunk(s.name); r.ChunkSize > limit {
		return fmt.Errorf("a chunk of %d bytes does not fit in a packet: the most is %d", r.ChunkSize, limit)
	}
	s.hash, s.class, s.size = xxhash.Sum64(s.name), r.Class, r.Size
	s.nonce, s.start = uint32(c.nonces.Uint64()), start
	if r.Whole && r.Segment == 0 {
		c.reading = &reading{missing: uint64(r.Last) + 1}
	}
	s.reading = c.reading
	c.peeked = false
	c.run.begun++
	if !c.window.add() || c.cfg.Overlap {
		c.send(now, s)
	}
	return nil
}

// send makes one more try. An Interest that cannot be sent counts as lost.
func (c *Consumer) send(now time.Duration, s *slot) {
	interest := ndn.Interest{
		Name: s.name, MustBeFresh: c.cfg.MustBeFresh, Nonce: s.nonce + uint32(s.tries),
		Lifetime: max(c.cfg.Timeout, ndn.DefaultLifetime),
	}
	c.wire = interest.Append(c.wire[:0])
	s.face.Send(c.wire, nil)
	c.flushLater(s.face)
	s.tries++
	s.deadline = now + c.cfg.Timeout
}

// end frees a slot, and sends the request that waited for it.
func (c *Consumer) end(now time.Duration, s *slot) {
	if heir := c.window.remove(s); heir != nil && heir.tries == 0 {
		if !c.paced() {
			heir.start = now
		}
		c.send(now, heir)
	}
}

func (c *Consumer) onData(now time.Duration, p *face.Packet) {
	var data ndn.Data
	if data.Parse(p.Wire) != nil {
		c.run.wrong++
		return
	}
	s := c.window.find(p.Face, xxhash.Sum64(data.Name))
	if s == nil {
		return // a second answer to a request that was retried
	}
	if nonce, ok := c.noise.check(data.Content, s.hash, s.size); ok || c.cfg.AnyContent {
		c.run.answered(s, ok && nonce-s.nonce < uint32(s.tries), now)
		c.run.failedInARow = 0
	} else {
		c.run.wrong++
	}
	c.end(now, s)
}

func (c *Consumer) onNack(now time.Duration, p *face.Packet) {
	var interest ndn.Interest
	if interest.Parse(p.Wire) != nil {
		return
	}
	c.run.nacks++
	c.run.trouble = client.NackError{Reason: p.Link.Nack}
	for s := c.window.find(p.Face, xxhash.Sum64(interest.Name)); s != nil; s = s.next {
		if s.tries > 0 && interest.Nonce == s.nonce+uint32(s.tries-1) {
			s.deadline = min(s.deadline, now+c.cfg.Timeout/nackPatience)
		}
	}
}

// sweep retries or gives up on the requests whose time has run out.
func (c *Consumer) sweep(now time.Duration) {
	for i := range c.window.slots {
		switch s := &c.window.slots[i]; {
		case s.tries == 0 || now < s.deadline:
		case s.tries <= c.cfg.Retries:
			c.run.retries++
			c.send(now, s)
		case c.window.find(s.face, s.hash) == s:
			c.giveUp(now, s)
		}
	}
}

func (c *Consumer) giveUp(now time.Duration, s *slot) {
	c.run.failed++
	c.run.failedInARow++
	c.end(now, s)
	// Loss alone may stall a whole window, but hardly two in a row.
	if c.run.failedInARow > 2*c.cfg.Window+8 {
		c.run.stop(fmt.Errorf("gave up after %d requests in a row had failed, the last for %v: %w; is there a route to an origin?",
			c.run.failedInARow, s.name, c.run.trouble))
	}
}
