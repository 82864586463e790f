package log

import (
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// saveHeader makes the clock, the write budget and the tombstones durable.
func (s *Store) saveHeader() error {
	s.saving.Lock()
	defer s.saving.Unlock()
	s.mu.Lock()
	h := format.Header{
		Salt: s.salt, Moment: s.clock.machine(), Time: s.clock.tick(), StaleBefore: s.clock.staleBefore,
		PaidUntil: s.allowance.paidUntil, Layout: s.layout, MixedBefore: s.mixedBefore, Erased: s.erased,
	}
	s.mu.Unlock()
	err := s.writeHeader(&h)
	if err != nil {
		h.Time = 0 // so that the writer tries again
	}
	s.locked(func() { s.clock.anchor, s.clock.anchorWall = h.Time, h.Moment.Wall })
	return err
}

func (s *Store) writeHeader(h *format.Header) error {
	encoded := h.Encode()
	b := device.Buffer(len(encoded))
	copy(b, encoded)
	for _, name := range [...]string{format.HeaderA, format.HeaderB} {
		if err := s.write(name, b, 0); err != nil {
			return err
		}
		if err := s.device.Sync(name); err != nil {
			return err
		}
	}
	return nil
}

// write is the one way to the device for bytes, so that all are counted.
func (s *Store) write(name string, b []byte, offset int) error {
	if err := s.device.WriteAt(name, b, offset); err != nil {
		return err
	}
	s.locked(func() {
		s.counts.WrittenBytes += int64(len(b))
		s.allowance.spend(len(b), s.clock.now())
	})
	return nil
}
