package log

import "github.com/chestore/chestore/store/flash/internal/format"

// Stats is flash.Stats, which tells what its fields mean.
type Stats struct {
	Counts
	Pools                   []Usage
	IndexBytes, UsableBytes int64
	Direct, Recovering      bool
	Erasing                 int
	Failure                 error
}

// Usage is what a pool holds.
type Usage struct {
	Packets int64 `json:"packets"`
	// Bytes is the length of the packets' records.
	Bytes int64 `json:"bytes"`
	// DiskBytes is the size of the pool's files.
	DiskBytes int64 `json:"disk_bytes"`
	// Capacity is how much the pool holds when it is full, with each packet counted
	// as its size plus [Overhead]. It is less while [Config.IndexLimit] binds.
	Capacity int64 `json:"capacity_bytes"`
}

// Counts are totals since the store was opened.
type Counts struct {
	// StoredBytes is the size of the offered packets that were written.
	StoredBytes int64 `json:"stored_bytes"`
	// WrittenBytes is all that went to the device, and CopiedBytes the part of
	// it that kept records from eviction.
	WrittenBytes int64 `json:"written_bytes"`
	CopiedBytes  int64 `json:"copied_bytes"`
	// ReadBytes is what was read for Fetch, and RecoveryBytes what was read to start.
	ReadBytes     int64 `json:"read_bytes"`
	RecoveryBytes int64 `json:"recovery_bytes"`
	// The offers that were not stored, by reason: the device was behind, the
	// write budget was spent, the device was failing, or the policy declined.
	SkippedBusy     int64 `json:"skipped_busy"`
	SkippedBudget   int64 `json:"skipped_budget"`
	SkippedFailing  int64 `json:"skipped_failing"`
	SkippedByPolicy int64 `json:"skipped_by_policy"`
	// SkippedReads are fetches of held chunks that the device was too slow for.
	SkippedReads int64 `json:"skipped_reads"`
	// Evictions is the number of packets dropped to make room.
	Evictions int64 `json:"evictions"`
	// Damaged is the number of records that failed their checksum.
	Damaged     int64 `json:"damaged"`
	ReadErrors  int64 `json:"read_errors"`
	WriteErrors int64 `json:"write_errors"`
}

// Stats has all but the counts of the read queue.
func (s *Store) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := Stats{
		Counts: s.counts, Pools: make([]Usage, len(s.config.Pools)),
		IndexBytes: s.index.Bytes() + int64(len(s.regions))*regionCost,
		Direct:     s.device.Direct(), Recovering: s.recovering(), Erasing: len(s.erased),
		UsableBytes: s.usable, Failure: s.health.failure(),
	}
	for i, configured := range s.config.Pools {
		u := Usage{Capacity: CapacityOf(s.share(configured))}
		if p := s.pools[format.PoolID(configured.Name)]; p != nil {
			u.Packets, u.Bytes, u.DiskBytes = p.packets, p.bytes, p.disk
			stats.IndexBytes += p.rule.bytes()
			if p.indexBound {
				u.Capacity = min(u.Capacity, p.bytes+p.packets*format.ShortEntry)
			}
		}
		stats.Pools[i] = u
	}
	return stats
}

func (s *Store) recovering() bool {
	select {
	case <-s.recovered:
		return false
	default:
		return true
	}
}
