// Package recovery finds out what a folder holds: its header, its regions, and each region's
// records, from the footer or else by a scan. It writes nothing, and keeps no index.
package recovery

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

// Inspect decides, by reading alone, whether a folder is ours to use. It
// returns the header to go on from and the regions that are there.
func Inspect(d device.Device, log *slog.Logger) (format.Header, []format.Region, error) {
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
		case name == format.HeaderA || name == format.HeaderB:
			copies = append(copies, name)
		case name != format.JournalName && name != "lost+found":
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
