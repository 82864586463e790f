package load

import "time"

// Count is an amount of traffic. Bytes are those of the chunks, without headers.
type Count struct {
	Requests uint64 `json:"requests"`
	Bytes    uint64 `json:"bytes"`
}

func (c *Count) add(size int) {
	c.Requests++
	c.Bytes += uint64(size)
}

// Plus is the sum of two counts.
func (c Count) Plus(d Count) Count { return Count{c.Requests + d.Requests, c.Bytes + d.Bytes} }

// Traffic is the requests that were answered rightly, and how many of them the
// origin had to serve. All others are hits, in whichever cache.
type Traffic struct {
	Count
	Fetched      Count   `json:"fetched"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

func newTraffic(answered, fetched Count) Traffic {
	// With retries, an origin may serve more than arrives.
	saved := func(all, fetched uint64) float64 { return float64(all-min(all, fetched)) / float64(max(all, 1)) }
	return Traffic{answered, fetched, saved(answered.Requests, fetched.Requests), saved(answered.Bytes, fetched.Bytes)}
}

// ClassTraffic is the traffic of one class of the workload.
type ClassTraffic struct {
	Class string `json:"class"`
	Traffic
}

// Result is what one run saw.
type Result struct {
	Traffic
	Classes []ClassTraffic `json:"classes"`
	// Objects counts the objects of a trace that were read whole. One is fetched
	// if any of its chunks was, by the stamp. It is zero for other workloads.
	Objects Traffic `json:"objects,omitzero"`
	// HitsFrom says who counted the fetches: "origin" or "stamp".
	HitsFrom string `json:"hits_from"`

	// Failed counts the requests that were given up, and Wrong the Data whose
	// bytes were not the origin's.
	Failed  uint64 `json:"failed"`
	Wrong   uint64 `json:"wrong"`
	Retries uint64 `json:"retries"`
	Nacks   uint64 `json:"nacks"`

	Seconds           float64 `json:"seconds"`
	RequestsPerSecond float64 `json:"requests_per_second"`
	BytesPerSecond    float64 `json:"bytes_per_second"`
	// InFlight is the mean number of requests that awaited their answer.
	InFlight float64 `json:"in_flight"`
	Latency  Latency `json:"latency_seconds"`
}

// tally collects a [Result].
type tally struct {
	classes []ClassTraffic
	latency histogram
	origin  *Origin
	before  map[string]Count // what the origin had served at the start

	objects, fetchedObjects Count

	failed, wrong, retries, nacks uint64
}

func (t *tally) open(classes []string, origin *Origin) {
	for _, class := range classes {
		t.classes = append(t.classes, ClassTraffic{Class: class})
	}
	t.origin = origin
	if origin != nil {
		t.before = origin.Served()
	}
}

func (t *tally) answered(s *slot, fetched bool, now time.Duration) {
	class := &t.classes[s.class]
	class.add(s.size)
	if fetched {
		class.Fetched.add(s.size)
	}
	t.latency.add(now - s.start)
	if s.reading != nil {
		t.answeredPart(s, fetched)
	}
}

func (t *tally) answeredPart(s *slot, fetched bool) {
	read := s.reading
	read.missing--
	read.bytes += uint64(s.size)
	if fetched {
		read.fetchedBytes += uint64(s.size)
	}
	if read.missing == 0 {
		t.objects = t.objects.Plus(Count{1, read.bytes})
		t.fetchedObjects = t.fetchedObjects.Plus(Count{min(read.fetchedBytes, 1), read.fetchedBytes})
	}
}

// A reading is what has been answered of one request of a trace.
type reading struct {
	missing             uint64 // chunks
	bytes, fetchedBytes uint64
}

func (t *tally) result(elapsed time.Duration) Result {
	r := Result{
		Objects: newTraffic(t.objects, t.fetchedObjects),
		Classes: t.classes, HitsFrom: "stamp", Failed: t.failed, Wrong: t.wrong, Retries: t.retries, Nacks: t.nacks,
		Seconds: max(elapsed, 1).Seconds(), Latency: t.latency.summary(),
	}
	var served map[string]Count
	if t.origin != nil {
		served, r.HitsFrom = t.origin.Served(), "origin"
	}
	for i := range r.Classes {
		c := &r.Classes[i]
		if after, before := served[c.Class], t.before[c.Class]; t.origin != nil {
			c.Fetched = Count{after.Requests - before.Requests, after.Bytes - before.Bytes}
		}
		c.Traffic = newTraffic(c.Count, c.Fetched)
		r.Traffic = newTraffic(r.Plus(c.Count), r.Fetched.Plus(c.Fetched))
	}
	r.RequestsPerSecond, r.BytesPerSecond = float64(r.Requests)/r.Seconds, float64(r.Bytes)/r.Seconds
	r.InFlight = r.RequestsPerSecond * r.Latency.Mean // Little's law
	return r
}
