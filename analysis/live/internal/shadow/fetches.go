package shadow

import "time"

// fetches is the requests that a shadow has missed and the store has not. A store like
// the shadow would be waiting for their Data. The store's own misses are shown only
// when their Data has come, and so wait no more.
type fetches struct {
	queue []Request
	keys  map[uint64]bool
}

// fetching is how a shadow's fetches go.
type fetching struct {
	takes time.Duration
	most  int // under way at once
	// joinable is false if all requests seem to come from one face. That cannot join its own fetch, and so asks again when it has ended.
	joinable bool
}

// request is a shadow's, with a fetch that takes time.
func (f *fetches) request(shadow cache, r *Request, how fetching) (_ result, joined bool) {
	for ; len(f.queue) > 0 && (r.Now-f.queue[0].Now >= how.takes || len(f.queue) > how.most); f.queue = f.queue[1:] {
		f.deliver(shadow, &f.queue[0])
	}
	if how.joinable && f.keys[r.Key] {
		return hit, true
	}
	f.deliver(shadow, r)
	if how.takes == 0 || r.Missed || shadow.holds(r.Key) {
		return shadow.request(r), false
	}
	if f.keys == nil {
		f.keys = map[uint64]bool{}
	}
	f.queue, f.keys[r.Key] = append(f.queue, *r), true
	return miss, false
}

// deliver ends the fetch for a request's packet, if there is one.
func (f *fetches) deliver(to cache, r *Request) {
	if f.keys[r.Key] {
		delete(f.keys, r.Key)
		to.request(r)
	}
}

// pace measures the bytes that are asked for during one fetch.
type pace struct {
	began        time.Duration
	bytes, usual float64 // the latter is a moving average
}

func (p *pace) note(r *Request, weight float64, fetchTime time.Duration) {
	const shortest, spansAveraged = 3 * time.Millisecond, 8
	if span := r.Now - p.began; span >= max(fetchTime, shortest) {
		inOneFetch := p.bytes * float64(fetchTime) / float64(span)
		*p = pace{began: r.Now, usual: p.usual + (inOneFetch-p.usual)/spansAveraged}
	}
	p.bytes += weight * float64(r.Size)
}

// outlasts reports whether a fetch takes longer than one in so many parts of a packet's stay in a store.
func (p *pace) outlasts(parts float64, budget int64) bool { return parts*p.usual > float64(budget) }
