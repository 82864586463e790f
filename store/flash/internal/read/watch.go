package read

import (
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
)

// Watched is the time that [Queue.Expire] has been told of. It stands still while
// the process is starved or stopped, which is not the device's fault.
func (q *Queue) Watched() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.watched
}

// Expire moves the watched time on, at the store's time now. It gives up on requests that
// have waited too long, and on windows that nobody reads.
func (q *Queue) Expire(passed, now time.Duration) {
	var late []Result
	q.mu.Lock()
	q.watched += passed
	stuck, deadline := 0, q.watched-Timeout
	for l := range q.loads {
		if l.loaded || l.transfer == nil {
			continue
		}
		if l.started <= deadline && l == l.transfer.loads[0] {
			stuck++
		}
		if len(l.waiting) > 0 && l.waiting[0].since <= deadline {
			for _, r := range l.waiting {
				late = append(late, Result{Request: r})
			}
			l.waiting = nil
		}
	}
	q.reclaim(now, windowLife)
	q.waiting -= len(late)
	q.stats.Skipped += int64(len(late))
	q.hung = stuck >= Readers
	q.mu.Unlock()
	if len(late) > 0 {
		q.host.Failed(device.ErrHung)
		q.host.Answer(late)
	}
}
