package log

import "github.com/chestore/chestore/store/flash/internal/index"

// shrink brings the pools down to a lowered budget, and the index to its
// limit. It reports whether there is more to do.
func (w *writer) shrink() (more bool) {
	for range batchItems {
		p, judge := w.oversized()
		if p == nil {
			break
		}
		decision, err := w.clean(p, judge)
		more = w.report(err) && decision != wait
		if !more || w.copied > maxCopied {
			break
		}
	}
	w.report(w.commitAll())
	return more
}

// oversized returns a pool that must give something up, if any, and how it chooses.
func (w *writer) oversized() (*pool, func(victim) verdict) {
	w.mu.Lock()
	defer w.mu.Unlock()
	var densest *pool
	for _, p := range w.pools {
		if p.disk > p.ceiling {
			return p, func(v victim) verdict { return w.whileShrinking(p, v) }
		}
		if densest == nil || float64(p.packets)/float64(p.limit) > float64(densest.packets)/float64(densest.limit) {
			densest = p
		}
		p.indexBound = p.indexBound && w.indexFill() > 0.9
	}
	if w.indexFill() <= 1 {
		return nil, nil
	}
	densest.indexBound = true
	return densest, func(v victim) verdict { return lru{}.judge(densest, v, chunk{}) }
}

// indexFill is the part of the index's limit that is in use. The caller holds the mutex.
func (s *Store) indexFill() float64 {
	if s.config.IndexLimit == 0 {
		return 0
	}
	return float64(s.index.Len()*index.EntryCost) / float64(s.config.IndexLimit)
}

// whileShrinking drops what no longer fits. A region written under a much
// larger budget may also hold much that does, which is copied before it goes.
// The caller holds the mutex.
func (w *writer) whileShrinking(p *pool, v victim) verdict {
	if w.health.resting() || p.lacksDisk(v.Stride) || int64(p.tail.region.size) < p.limit/16 {
		return drop
	}
	return keep
}
