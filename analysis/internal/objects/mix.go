package objects

import (
	"github.com/chestore/chestore/analysis"
)

// recentRequests is about how many requests the shares cover.
const recentRequests = 1 << 18

// shareOut updates every class's share of the traffic.
func (e *Estimator) shareOut() {
	var all analysis.Hits
	for i := range e.classes {
		all.Requests += e.classes[i].recent.Requests
		all.Bytes += e.classes[i].recent.Bytes
	}
	decay := min(1, recentRequests/all.Requests)
	for i := range e.classes {
		c := &e.classes[i]
		c.total.Mix.Share = c.recent.Requests / max(1, all.Requests)
		c.total.Mix.ByteShare = c.recent.Bytes / max(1, all.Bytes)
		c.recent.Requests *= decay
		c.recent.Bytes *= decay
	}
}
