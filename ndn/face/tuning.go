package face

import (
	"cmp"
	"time"
)

// Tuning is the settings of a face that can change while it runs.
type Tuning struct {
	// MTU, unless it is 0, replaces that of a UDP or Ethernet link. It is at least
	// [MinMTU], and on Ethernet no more than the interface's is used.
	MTU int
	// Reliability is as in [Options]. It comes on again if the far end uses it.
	Reliability bool
	// Marks has packets marked once the queue has held more than MarkThreshold
	// bytes for MarkInterval.
	Marks         bool
	MarkThreshold int
	MarkInterval  time.Duration
	// LocalFields lets an application choose its Interests' next hops, and tells
	// it by which face each packet came.
	LocalFields bool
	// Kept spares an accepted UDP or Ethernet face from being closed when it is idle.
	Kept bool
}

func (o *Options) tuning() Tuning {
	return Tuning{MTU: o.MTU, Reliability: o.Reliability, Marks: !o.NoCongestionMarks, MarkThreshold: longQueue, MarkInterval: markInterval}
}

// Tuning is the settings in force.
func (f *Face) Tuning() Tuning {
	t := *f.tuning.Load()
	t.Reliability = f.Reliable()
	return t
}

// Tune changes the settings. Only a local face can have local fields, and a
// multi-access one cannot have reliability.
func (f *Face) Tune(t Tuning) {
	t.LocalFields = t.LocalFields && f.local
	f.tuning.Store(&t)
	f.localFields.Store(t.LocalFields)
	f.setReliability(t.Reliability)
}

// LocalFields is that field of [Face.Tuning], for the way of every packet.
func (f *Face) LocalFields() bool { return f.localFields.Load() }

// mtuOn is the largest frame to send on a link, or 0 if it has no limit.
func (f *Face) mtuOn(l *link) int {
	if l.mtu == 0 {
		return 0
	}
	mtu := cmp.Or(f.tuning.Load().MTU, l.mtu)
	if f.remote.Scheme == "ether" {
		return min(mtu, l.mtu)
	}
	return mtu
}
