package daemon

func (d *Daemon) storeMetrics() []metric {
	return []metric{
		{"requests_total", counter, []string{"class", "result"}, "Interests that the store could have served, by result: hit, aggregated, stale or miss.",
			func(s *Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.Requests.MemoryHit+c.Requests.FlashHit), c.Name, "hit")
					emit(float64(c.Requests.Aggregated), c.Name, "aggregated")
					emit(float64(c.Requests.Stale), c.Name, "stale")
					emit(float64(c.Requests.Miss), c.Name, "miss")
				}
			}},
		{"store_bytes", gauge, []string{"tier"}, "Bytes charged to a tier's budget: packets, index and slack.",
			func(s *Status, emit emitter) { emit(float64(s.Memory.Bytes), "memory") }},
		{"store_budget_bytes", gauge, []string{"tier"}, "A tier's budget.",
			func(s *Status, emit emitter) { emit(float64(s.Memory.BudgetBytes), "memory") }},
		{"store_packets", gauge, []string{"tier"}, "Packets that a tier holds.",
			func(s *Status, emit emitter) { emit(float64(s.Memory.Packets), "memory") }},
		{"store_class_bytes", gauge, []string{"tier", "class"}, "The part of chestore_store_bytes that a class occupies.",
			func(s *Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.Memory.Bytes), "memory", c.Name)
				}
			}},
		{"store_evictions_total", counter, []string{"tier"}, "Packets that a tier dropped to make room.",
			func(s *Status, emit emitter) { emit(float64(s.Memory.Evictions), "memory") }},
	}
}
