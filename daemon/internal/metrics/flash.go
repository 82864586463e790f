package metrics

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// NewFlashReads returns the one metric that is not read from a snapshot: the times of reads from flash.
func NewFlashReads(level int) prometheus.Histogram {
	return prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "chestore_flash_read_seconds", Help: "How long the device took for each read that served Interests.",
		ConstLabels: prometheus.Labels{"level": strconv.Itoa(level)}, Buckets: prometheus.ExponentialBuckets(50e-6, 2, 15),
	})
}

// ofFlash collects a family that exists only with a flash tier.
func ofFlash(collect func(*snapshot.FlashStatus, emitter)) func(*snapshot.Status, emitter) {
	return func(s *snapshot.Status, emit emitter) {
		if s.Flash != nil {
			collect(s.Flash, emit)
		}
	}
}

func flashValue[N int | int64 | float64](value func(*snapshot.FlashStatus) N) func(*snapshot.Status, emitter) {
	return ofFlash(func(f *snapshot.FlashStatus, emit emitter) { emit(float64(value(f))) })
}

func flashStateMetrics() []metric {
	return []metric{
		{"flash_failing", gauge, nil, "1 while flash cannot be written, and for a minute after a read fails.",
			flashValue(func(f *snapshot.FlashStatus) float64 { return boolValue(f.Failure != "") })},
		{"flash_recovering", gauge, nil, "1 while what an earlier run stored is still being indexed.",
			flashValue(func(f *snapshot.FlashStatus) float64 { return boolValue(f.Recovering) })},
		{"flash_direct_io", gauge, nil, "1 if flash bypasses the page cache.",
			flashValue(func(f *snapshot.FlashStatus) float64 { return boolValue(f.Direct) })},
		{"flash_disk_bytes", gauge, nil, "The size of the region files.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.DiskBytes })},
		{"flash_capacity_bytes", gauge, nil, "What flash holds when full, which is the size that the models use.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.Capacity })},
		{"flash_index_bytes", gauge, nil, "RAM that the flash index takes.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.IndexBytes })},
		{"flash_erasing_prefixes", gauge, nil, "Erased prefixes whose packets are misses, but may not be overwritten yet.",
			flashValue(func(f *snapshot.FlashStatus) int { return f.Erasing })},
		{"flash_write_amplification", gauge, nil, "Bytes written for each byte stored since the start; absent before the first.",
			ofFlash(func(f *snapshot.FlashStatus, emit emitter) {
				if f.StoredBytes > 0 {
					emit(f.WriteAmplification())
				}
			})},
	}
}

func flashTrafficMetrics() []metric {
	return []metric{
		{"flash_hits_total", counter, []string{"class"}, "The hits in chestore_requests_total that flash served.",
			func(s *snapshot.Status, emit emitter) {
				for _, c := range s.Classes {
					if s.Flash != nil {
						emit(float64(c.Requests.FlashHit), c.Name)
					}
				}
			}},
		{"flash_stored_bytes_total", counter, nil, "Bytes of fetched packets that were stored on flash.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.StoredBytes })},
		{"flash_written_bytes_total", counter, nil, "Bytes written to the device.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.WrittenBytes })},
		{"flash_copied_bytes_total", counter, nil, "Bytes written again to keep packets from eviction.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.CopiedBytes })},
		{"flash_read_bytes_total", counter, []string{"purpose"}, "Bytes read from the device, by purpose: serve or recover.",
			ofFlash(func(f *snapshot.FlashStatus, emit emitter) {
				emit(float64(f.ReadBytes), "serve")
				emit(float64(f.RecoveryBytes), "recover")
			})},
		{"flash_skipped_writes_total", counter, []string{"reason"}, "Packets not stored on flash, by reason: busy, budget, failing or policy.",
			ofFlash(func(f *snapshot.FlashStatus, emit emitter) {
				emit(float64(f.SkippedBusy), "busy")
				emit(float64(f.SkippedBudget), "budget")
				emit(float64(f.SkippedFailing), "failing")
				emit(float64(f.SkippedByPolicy), "policy")
			})},
		{"flash_skipped_reads_total", counter, nil, "Interests sent on because flash, which had their Data, was behind.",
			flashValue(func(f *snapshot.FlashStatus) int64 { return f.SkippedReads })},
		{"flash_errors_total", counter, []string{"kind"}, "Faults of the device, by kind: read, write or checksum.",
			ofFlash(func(f *snapshot.FlashStatus, emit emitter) {
				emit(float64(f.ReadErrors), "read")
				emit(float64(f.WriteErrors), "write")
				emit(float64(f.Damaged), "checksum")
			})},
	}
}
