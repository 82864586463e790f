package live

import "time"

// The models matter least when requests are cheapest: when every name is known
// and fits, so that all of them hit. A flood of those is studied only in part.
const (
	partRequests = 512     // how many are studied or skipped together
	studyOneIn   = 16      // parts
	floodRate    = 1 << 14 // requests in a second that are always studied
	// A pool is calm after so many requests with under one unknown name in
	// unknownCost. Their lead is capped, so that a change shows at once.
	calmAfter   = 1 << 17
	calmLead    = 1 << 14
	unknownCost = 1000
)

// pacer decides which requests the models may skip.
type pacer struct {
	calm     int64     // requests studied, less unknownCost for each unknown name
	unknown  int64     // the count of unknown names at the last look
	second   time.Time // when the current second began
	requests int       // since then
}

// skips reports whether the next so many requests need no study.
func (p *pacer) skips(now time.Time, requests int) bool {
	if now.Sub(p.second) >= time.Second {
		p.second, p.requests = now, 0
	}
	part := p.requests / partRequests
	p.requests += requests
	return p.isCalm() && p.requests > floodRate && part%studyOneIn != 0
}

func (p *pacer) isCalm() bool { return p.calm >= calmAfter }

// studied takes note of requests that the pools have seen, and reports whether
// they ended a calm.
func (p *pacer) studied(requests int, pools []*pool) (woken bool) {
	was := p.isCalm()
	var unknown int64
	for _, pool := range pools {
		unknown += pool.store.Unknown()
		if !pool.allFits() || pool.config.Group.active() {
			p.calm = 0
		}
	}
	p.calm += int64(requests) - unknownCost*(unknown-p.unknown)
	p.calm, p.unknown = max(0, min(p.calm, calmAfter+calmLead)), unknown
	return was && !p.isCalm()
}
