package objects

import "github.com/chestore/chestore/analysis"

// class is the state of one traffic class.
type class struct {
	pool *pool
	selection

	// The traffic since it was last added to total.
	all, studied volume
	reads        uint64
	// Misses are what is scaled up from the sample, since the popular objects,
	// whose presence in it is a matter of luck, hardly have any.
	misses analysis.Hits

	// inSpan is the requests studied in this period and the one before.
	inSpan [2]float64

	missRatio analysis.Hits // of the traffic last studied
	looped    float64       // the share of reads expected to loop, as last fitted
	recent    analysis.Hits // decayed traffic, for the shares
	total     Forecast
}

// volume is an exact amount of traffic.
type volume struct{ requests, bytes uint64 }

func (v *volume) add(r *analysis.Request) {
	v.requests++
	v.bytes += uint64(r.Size)
}

// settle adds the traffic that has been counted to the forecast.
func (c *class) settle() {
	requests, bytes := float64(c.all.requests), float64(c.all.bytes)
	c.total.Ready = c.pool.now >= leastRequests
	c.total.Seen.Requests += requests
	c.total.Seen.Bytes += bytes
	c.recent.Requests += requests
	c.recent.Bytes += bytes
	c.inSpan[0] += float64(c.studied.requests)
	c.total.Reads += float64(c.reads)
	c.total.Looped += float64(c.reads) * c.looped

	takeRatio(&c.missRatio.Requests, &c.misses.Requests, c.studied.requests)
	takeRatio(&c.missRatio.Bytes, &c.misses.Bytes, c.studied.bytes)
	if c.pool.capacity > 0 {
		c.total.OPC.Requests += requests * (1 - c.missRatio.Requests)
		c.total.OPC.Bytes += bytes * (1 - c.missRatio.Bytes)
	}
	c.all, c.studied, c.reads = volume{}, volume{}, 0
}

// takeRatio turns misses into their ratio to studied, if anything was. A sample
// may by chance stand for more misses than there was traffic. The excess is
// left in misses for the next time, as dropping it would be a bias.
func takeRatio(ratio, misses *float64, studied uint64) {
	if studied > 0 {
		taken := min(*misses, float64(studied))
		*ratio = taken / float64(studied)
		*misses -= taken
	}
}
