package shadow

// fetches is the requests that a shadow has missed, and whose Data is on its way.
type fetches struct {
	queue []Request
	keys  map[uint64]bool
}

func (f *fetches) has(key uint64) bool { return f.keys[key] }

func (f *fetches) add(r *Request) {
	if f.keys == nil {
		f.keys = map[uint64]bool{}
	}
	f.queue, f.keys[r.Key] = append(f.queue, *r), true
}

// deliver stores what was asked for up to a time, and leaves at most so many fetches.
func (f *fetches) deliver(to *plain, asked Millis, most int) {
	for len(f.queue) > 0 && (int32(asked-f.queue[0].Now) >= 0 || len(f.queue) > most) {
		to.request(&f.queue[0])
		delete(f.keys, f.queue[0].Key)
		f.queue = f.queue[1:]
	}
}

// pace measures the bytes that are asked for during one fetch.
type pace struct {
	began        Millis
	bytes, usual float64
}

// note returns their moving average.
func (p *pace) note(r *Request, fetchTime Millis) float64 {
	// Below the shortest, a fetch's time is mostly the wait in this host's own queues.
	const shortest, fetchesAveraged = 3, 8
	if r.Now-p.began >= max(fetchTime, shortest) {
		if fetchTime < shortest {
			p.bytes = 0
		}
		*p = pace{began: r.Now, usual: p.usual + (p.bytes-p.usual)/fetchesAveraged}
	}
	p.bytes += float64(r.Size)
	return p.usual
}
