package engine

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// offerLog has the keys of the latest Data for memory. It tells an Interest that has missed
// whether its Data has come since, which spares nearly all of them a second look-up.
type offerLog struct {
	keys  [4 * face.MaxBatch]pit.Key
	count uint64
}

func (l *offerLog) add(key pit.Key) {
	l.keys[l.count%uint64(len(l.keys))] = key
	l.count++
}

// mayHave reports whether a name may be among those that followed the first so many.
func (l *offerLog) mayHave(key pit.Key, after uint64) bool {
	if l.count-after > uint64(len(l.keys)) {
		return true
	}
	for n := after; n < l.count; n++ {
		if l.keys[n%uint64(len(l.keys))] == key {
			return true
		}
	}
	return false
}

func (b *batch) keep(d *delivery) {
	b.keepInMemory(d)
	if b.flash != nil {
		b.flash.Offer(b.classes[d.class].Pool, d.id, d.wire)
	}
}

// keepInMemory takes effect when the batch leaves the PIT, or next looks in memory.
func (b *batch) keepInMemory(d *delivery) {
	b.offered.add(d.key)
	b.offers = append(b.offers, store.Offer{Wire: d.wire, Data: d.data, ID: d.id, Class: d.class})
}

// insertOffers needs memoryMu alone.
func (b *batch) insertOffers() {
	if len(b.offers) > 0 {
		b.memory.InsertAll(b.time, b.offers)
		b.inserted += uint64(len(b.offers))
		clear(b.offers)
		b.offers = b.offers[:0]
	}
}

// retire drops any older packet of a name whose latest one is not stored.
func (b *batch) retire(d *delivery) {
	b.memoryMu.Lock()
	b.insertOffers()
	b.memory.Remove(d.data.Name)
	b.memoryMu.Unlock()
	if b.flash != nil {
		b.flash.Offer(analysis.NoPool, d.id, nil)
	}
}
