package flash

import (
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/read"
	"github.com/chestore/chestore/store/internal/discovery"
)

// Fetch looks for Data that answers a parsed Interest, of which it keeps no
// part. [Store.Flush] must follow, once for a whole batch of Interests.
//
// If a record has to be read, Fetch reports so, and [Client.Answered] gets the
// answer on another goroutine, within 2 seconds even if the device hangs.
// Otherwise the answer is in a, and one that is Found needs [Store.Release].
// A chunk that cannot be read in time is Absent.
//
// An Interest finds Data of exactly its name. With CanBePrefix it also finds
// the first chunk of a recent object under that name, chosen as in memory, and
// segment 0 of any object of that very name.
func (s *Store) Fetch(now time.Time, interest *ndn.Interest, a *Answer) (reading bool) {
	name, digest := interest.Target()
	if !interest.CanBePrefix || digest != nil {
		return s.fetch(now, interest, name, a)
	}
	listed, stale := s.log.Discover(now, interest)
	if listed != nil && interest.MustBeFresh { // the very name is listed too, if it is fresh
		return s.fetch(now, interest, listed, a)
	}
	// Segment 0 is sought under each of the three naming conventions.
	parent := slices.Clip(name)
	for _, name := range [...]ndn.Name{name, listed, append(parent, "\x32\x01\x00"...), append(parent, "\x21\x01\x00"...), append(parent, "\x08\x02\x00\x00"...)} {
		if name == nil {
			continue
		}
		reading = s.fetch(now, interest, name, a)
		if reading || a.Result != store.Absent {
			return reading
		}
	}
	if stale {
		a.Result = store.Stale
	}
	return false
}

// fetch looks for the Data of one name for an Interest.
func (s *Store) fetch(now time.Time, interest *ndn.Interest, name ndn.Name, a *Answer) (reading bool) {
	r := read.Request{
		ID: chunking.Identify(name), Name: interest.Name, HasDigest: len(interest.Name) > len(name),
		CanBePrefix: interest.CanBePrefix, MustBeFresh: interest.MustBeFresh,
	}
	var found log.Found
	s.log.Find(now, r.ID, &found)
	a.miss(&r)
	if found.Staged.Wire != nil {
		a.take(found.Staged, &r, &found.View)
	}
	if found.File == nil {
		return false
	}
	l, reading := s.reads.Fetch(&r, found.Location, found.Now)
	if l == nil {
		return reading
	}
	s.answerFrom(l, &r, &found.View, a)
	if a.Result == store.Found {
		a.buffer = l
	} else {
		s.reads.Release(l)
	}
	return false
}

// Flush starts the reads that calls of Fetch have gathered.
func (s *Store) Flush() { s.reads.Flush() }

// Release ends the validity of answers that Fetch gave.
func (s *Store) Release(answers []Answer) {
	loads := make([]*read.Load, 0, answersAtOnce)
	for i := range answers {
		if l := answers[i].buffer; l != nil {
			loads = append(loads, l)
		}
	}
	s.reads.Release(loads...)
	s.reads.Yield()
}

// Outranks reports whether [Store.Fetch] would find a better answer to an Interest
// with CanBePrefix than the Data of the given name: a later version, or an earlier
// segment. It does no I/O.
func (s *Store) Outranks(now time.Time, interest *ndn.Interest, name ndn.Name) bool {
	own, _ := s.log.Discover(now, interest)
	return own != nil && discovery.Precedes(own, name)
}
