package workload

import (
	"bytes"
	"math/rand/v2"
	"sync"

	"github.com/chestore/chestore/analysis/trace"
)

// maxHand bounds the requests that wait for one user. Past it, a user that has
// fallen behind is dealt no more.
const maxHand = 1 << 14

// Deal is [Replay] for several users. It gives each request of the trace to one
// of them, at random by the spec's Seed. Each source may have a goroutine of its own.
func Deal(records Records, spec Spec, users int) ([]Source, error) {
	d := &dealer{records: records, chance: rand.New(rand.NewPCG(spec.Seed, 0)), hands: make([][]trace.Record, users)}
	sources := make([]Source, users)
	for i := range sources {
		var err error
		sources[i], err = Replay(hand{d, i}, spec)
		if err != nil {
			return nil, err
		}
	}
	return sources, nil
}

type dealer struct {
	mu      sync.Mutex
	records Records
	chance  *rand.Rand
	hands   [][]trace.Record
	end     error
}

// A hand is one user's share of a trace.
type hand struct {
	*dealer
	user int
}

func (h hand) Next() (trace.Record, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for len(h.hands[h.user]) == 0 {
		if h.end != nil {
			return trace.Record{}, h.end
		}
		h.deal()
	}
	record := h.hands[h.user][0]
	h.hands[h.user] = h.hands[h.user][1:]
	return record, nil
}

func (h hand) deal() {
	record, err := h.records.Next()
	if err != nil {
		h.end = err
		return
	}
	to := h.chance.IntN(len(h.hands))
	if len(h.hands[to]) == maxHand {
		to = h.user
	}
	record.Name = bytes.Clone(record.Name)
	h.hands[to] = append(h.hands[to], record)
}
