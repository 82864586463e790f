package learn

// accumulate makes each bucket of h the sum of those up to it.
func (h histogram) accumulate() {
	for bucket := 1; bucket < len(h); bucket++ {
		h[bucket].add(h[bucket-1], 1)
	}
}

// within is the part of an accumulated histogram of gaps that is at most t.
func (h histogram) within(t float64) (sum mass) {
	if len(h) == 0 {
		return mass{}
	}
	if t+1 >= byGap.lowest(len(h)) {
		return h[len(h)-1]
	}
	bucket, share := locate(t)
	sum.add(h[bucket-1], 1-share)
	sum.add(h[bucket], share)
	return sum
}

// locate returns the bucket of the least gap that exceeds x, and the share of
// it that does not.
func locate(x float64) (bucket int, share float64) {
	bucket = byGap.bucket(int64(x) + 1)
	return bucket, (x + 1 - byGap.lowest(bucket)) / byGap.width(bucket)
}

// period summarises the gaps of consecutive requests. With G(x) the cost of
// those whose gap exceeds x, area[b] is ∫G up to the end of bucket b.
type period struct {
	length float64 // how many requests
	// total is their cost, and novel that of first sightings, where G ends.
	total, novel float64
	area         []float64
}

// set fills p from some requests and their gaps.
func (p *period) set(requests mass, gaps histogram, cost price) {
	p.length, p.total, p.area = requests.requests, cost.of(requests), append(p.area[:0], 0)
	beyond := p.total
	for bucket := 1; bucket < len(gaps); bucket++ {
		inside := cost.of(gaps[bucket])
		p.area = append(p.area, p.area[bucket-1]+byGap.width(bucket)*(beyond-inside/2))
		beyond -= inside
	}
	p.novel = beyond
}

// absorb makes p cover a neighbouring period too.
func (p *period) absorb(other *period) {
	area := make([]float64, max(len(p.area), len(other.area)))
	for bucket := range area {
		end := byGap.lowest(bucket+1) - 1
		area[bucket] = p.integral(end) + other.integral(end)
	}
	*p = period{p.length + other.length, p.total + other.total, p.novel + other.novel, area}
}

// integral is ∫₀ˣ G.
func (p *period) integral(x float64) float64 {
	last := len(p.area) - 1
	switch end := byGap.lowest(last+1) - 1; {
	case x <= 0 || last < 0:
		return 0
	case x >= end:
		return p.area[last] + (x-end)*p.novel
	}
	bucket, share := locate(x)
	return p.area[bucket-1] + share*(p.area[bucket]-p.area[bucket-1])
}
