package flash

import "github.com/chestore/chestore/store/flash/internal/log"

// Stats is the state of a store at one moment.
type Stats struct {
	Counts
	// Pools follows [Config.Pools].
	Pools []Usage `json:"pools"`
	// IndexBytes is the RAM that grows with the content.
	IndexBytes int64 `json:"index_bytes"`
	// UsableBytes is the budget, or as much of it as the disk has room for.
	UsableBytes int64 `json:"usable_bytes"`
	// Direct is whether I/O bypasses the page cache.
	Direct bool `json:"direct_io"`
	// Recovering is whether regions of an earlier run are still being loaded.
	Recovering bool `json:"recovering"`
	// Erasing is the number of erased prefixes not yet swept from the disk.
	Erasing int `json:"erasing"`
	// Failure is the device's latest error, until it works again.
	Failure error `json:"-"`
}

// Usage is what a pool holds: its Packets, the Bytes of their records, the DiskBytes
// of its files, and its Capacity when full.
type Usage log.Usage

// Counts are totals since the store was opened: bytes stored, written, copied and read,
// offers and reads that were skipped, evictions and errors.
type Counts log.Counts

// WriteAmplification is the bytes written per byte stored, or 0 before the first.
func (c Counts) WriteAmplification() float64 {
	if c.StoredBytes == 0 {
		return 0
	}
	return float64(c.WrittenBytes) / float64(c.StoredBytes)
}

// Stats is cheap, whatever the store's size.
func (s *Store) Stats() Stats {
	held, reads := s.log.Stats(), s.reads.Stats()
	stats := Stats{
		Counts: Counts(held.Counts), IndexBytes: held.IndexBytes, UsableBytes: held.UsableBytes,
		Direct: held.Direct, Recovering: held.Recovering, Erasing: held.Erasing, Failure: held.Failure,
	}
	stats.ReadBytes, stats.SkippedReads = reads.ReadBytes, reads.Skipped
	for _, pool := range held.Pools {
		stats.Pools = append(stats.Pools, Usage(pool))
	}
	return stats
}
