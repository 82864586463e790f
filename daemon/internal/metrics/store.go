package metrics

import (
	"slices"

	"github.com/chestore/chestore/daemon/internal/snapshot"
)

func storeMetrics() []metric {
	return []metric{
		{"requests_total", counter, []string{"class", "result"}, "Interests that the store could have served, by result: hit, aggregated, stale or miss.",
			func(s *snapshot.Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.Requests.MemoryHit+c.Requests.FlashHit), c.Name, "hit")
					emit(float64(c.Requests.Aggregated), c.Name, "aggregated")
					emit(float64(c.Requests.Stale), c.Name, "stale")
					emit(float64(c.Requests.Miss), c.Name, "miss")
				}
			}},
		{"store_bytes", gauge, []string{"tier"}, "Bytes charged to a tier's budget: packets, index and slack.",
			byTier(func(m *snapshot.MemoryStatus) int64 { return m.Bytes }, func(f *snapshot.FlashStatus) int64 { return f.Bytes })},
		{"store_budget_bytes", gauge, []string{"tier"}, "A tier's budget.",
			byTier(func(m *snapshot.MemoryStatus) int64 { return m.BudgetBytes }, func(f *snapshot.FlashStatus) int64 { return f.BudgetBytes })},
		{"store_packets", gauge, []string{"tier"}, "Packets that a tier holds.",
			byTier(func(m *snapshot.MemoryStatus) int64 { return m.Packets }, func(f *snapshot.FlashStatus) int64 { return f.Packets })},
		{"store_class_bytes", gauge, []string{"tier", "class"}, "The part of chestore_store_bytes that a class occupies; on flash, only for a class that shares with no other.",
			func(s *snapshot.Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.Memory.Bytes), "memory", c.Name)
					if aloneOnFlash(s, c) {
						emit(float64(s.Flash.Pools[c.Pool].Bytes), "flash", c.Name)
					}
				}
			}},
		{"store_evictions_total", counter, []string{"tier"}, "Packets that a tier dropped to make room.",
			byTier(func(m *snapshot.MemoryStatus) int64 { return int64(m.Evictions) }, func(f *snapshot.FlashStatus) int64 { return f.Evictions })},
	}
}

func byTier(inMemory func(*snapshot.MemoryStatus) int64, onFlash func(*snapshot.FlashStatus) int64) func(*snapshot.Status, emitter) {
	return func(s *snapshot.Status, emit emitter) {
		emit(float64(inMemory(&s.Memory)), "memory")
		if s.Flash != nil {
			emit(float64(onFlash(s.Flash)), "flash")
		}
	}
}

// aloneOnFlash reports whether a class has a pool of flash to itself.
func aloneOnFlash(s *snapshot.Status, c snapshot.ClassStatus) bool {
	return s.Flash != nil && c.Pool >= 0 && c.Pool < len(s.Flash.Pools) &&
		!slices.ContainsFunc(s.Classes, func(other snapshot.ClassStatus) bool { return other.Pool == c.Pool && other.Name != c.Name })
}
