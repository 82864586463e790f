package flash

import (
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// The header is kept twice and overwritten in place, one copy after the other.
// So a crash or a bad block leaves one whole, and a full disk is no obstacle.
const headerA, headerB = "header.a", "header.b"

// inspect decides, by reading alone, whether a folder is ours to use. It
// returns the header to go on from and the regions that are there.
func inspect(d device.Device, log *slog.Logger) (format.Header, []format.Region, error) {
	names, err := d.List()
	if err != nil {
		return format.Header{}, nil, err
	}
	var regions []format.Region
	var copies []string
	for _, name := range names {
		region, isRegion := format.ParseFileName(name)
		switch {
		case isRegion:
			regions = append(regions, region)
		case name == headerA || name == headerB:
			copies = append(copies, name)
		case name != journalName && name != "lost+found":
			return format.Header{}, nil, fmt.Errorf("it holds %q, which is not a chestore file", name)
		}
	}
	if len(copies) == 0 && len(regions) > 0 {
		return format.Header{}, nil, fmt.Errorf("it holds %q but no chestore header", regions[0].FileName())
	}
	header, err := chooseHeader(d, copies)
	if errors.Is(err, format.ErrDamaged) {
		// Without the erased prefixes, no record can be trusted. A new salt voids them all.
		if len(regions) > 0 {
			log.Warn("both flash headers are damaged; starting empty")
		}
		var salt [4]byte
		_, err = rand.Read(salt[:])
		header = format.Header{Salt: binary.LittleEndian.Uint32(salt[:])}
	}
	return header, regions, err
}

// chooseHeader returns the latest sound copy, or [format.ErrDamaged] if there
// is none and the folder is nevertheless ours.
func chooseHeader(d device.Device, copies []string) (format.Header, error) {
	var sound []format.Header
	var refusals []error
	buffer := device.Buffer(format.MaxHeader)
	for _, name := range copies {
		n, err := d.ReadAt(name, buffer, 0)
		var h format.Header
		if err == nil {
			h, err = format.ParseHeader(buffer[:n])
		}
		newer, _ := errors.AsType[format.NewerError](err)
		switch {
		case err == nil:
			sound = append(sound, h)
		case newer.Sound:
			return format.Header{}, fmt.Errorf("%s: %w", name, err)
		case !errors.Is(err, format.ErrDamaged):
			refusals = append(refusals, fmt.Errorf("%s: %w", name, err))
		}
	}
	switch {
	case len(sound) > 0:
		return slices.MaxFunc(sound, func(a, b format.Header) int { return cmp.Compare(a.Time, b.Time) }), nil
	case len(copies) > 0 && len(refusals) == len(copies):
		return format.Header{}, refusals[0]
	}
	return format.Header{}, format.ErrDamaged
}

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
	for _, name := range [...]string{headerA, headerB} {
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
