package log

import (
	"math"
	"strings"
	"time"

	"github.com/google/btree"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

const (
	// PlainBytes is the room for names without a version. The others have their
	// own, so that no flood of these displaces them.
	PlainBytes, versionedBytes = 1 << 20, 3 << 20
	// ListingCost is about the RAM of a listing, beyond its name.
	ListingCost = 200
	// MaxSkipped bounds a search's way past names that will not do.
	MaxSkipped = 256
)

// listing is the first chunk of an object.
type listing struct {
	name       string
	chunk      chunk
	arrival    time.Duration
	freshUntil time.Duration
	shelf      *shelf
}

// directory orders the names of recent objects, since the index knows only
// hashes and cannot tell what lies under a prefix. It is a hint: what it lists
// may have left the store. It is guarded by the store's mutex.
type directory struct {
	ordered          *btree.BTreeG[*listing]
	versioned, plain shelf
}

// shelf is the listings that share some room.
type shelf struct {
	recent *simplelru.LRU[string, *listing]
	room   int
}

func newDirectory() *directory {
	d := &directory{ordered: btree.NewG(16, func(a, b *listing) bool { return a.name < b.name })}
	for s, room := range map[*shelf]int{&d.versioned: versionedBytes, &d.plain: PlainBytes} {
		s.room = room
		s.recent, _ = simplelru.NewLRU(math.MaxInt, func(_ string, l *listing) { // the size is valid
			s.room += len(l.name) + ListingCost
			d.ordered.Delete(l)
		})
	}
	return d
}

// versionAt is where a name has the version of its object, if it ends in one.
func versionAt(name ndn.Name) (at int, ok bool) {
	parent, last := name.Last()
	if _, segmented := chunking.SegmentNumber(last); segmented {
		parent, last = parent.Last()
	}
	_, ok = chunking.VersionNumber(last)
	return len(parent), ok
}

// list notes a packet that is an object's first chunk. Of an object's versions,
// only the latest stays listed.
func (s *Store) list(c chunk, wire []byte, arrival time.Duration) {
	var data ndn.Data
	if data.Parse(wire) != nil {
		return
	}
	l := &listing{name: string(data.Name), chunk: c, arrival: arrival, freshUntil: arrival + data.Freshness, shelf: &s.directory.plain}
	if at, ok := versionAt(data.Name); ok {
		l.shelf = &s.directory.versioned
		other := discovery.LatestLike(data.Name, at, s.listed(0))
		if otherAt, ok := versionAt(other); ok && otherAt == at {
			if discovery.Precedes(other, data.Name) {
				return
			}
			l.shelf.recent.Remove(string(other))
		}
	}
	l.shelf.recent.Remove(l.name)
	l.shelf.recent.Add(l.name, l)
	s.directory.ordered.ReplaceOrInsert(l)
	l.shelf.room -= len(l.name) + ListingCost
	for l.shelf.room < 0 {
		l.shelf.recent.RemoveOldest()
	}
}

// listed searches the names that are still held, and fresh after the given time unless that is 0.
func (s *Store) listed(freshAfter time.Duration) discovery.Index {
	return func(start []byte, end discovery.End) (found ndn.Name) {
		prefix, skipped := string(start), 0
		var gone []*listing
		visit := func(l *listing) (goOn bool) {
			switch {
			case !strings.HasPrefix(l.name, prefix):
				return false
			case !s.has(l.chunk) || s.erased.cover(ndn.Name(l.name), l.arrival):
				gone = append(gone, l)
			case freshAfter == 0 || l.freshUntil > freshAfter && l.arrival >= s.clock.staleBefore:
				found = ndn.Name(l.name)
				return false
			}
			skipped++
			return skipped < MaxSkipped
		}
		if end == discovery.First {
			s.directory.ordered.AscendGreaterOrEqual(&listing{name: prefix}, visit)
		} else { // what is sought starts with a version's length or number
			s.directory.ordered.DescendLessOrEqual(&listing{name: prefix + strings.Repeat("\xff", 10)}, visit)
		}
		for _, l := range gone {
			l.shelf.recent.Remove(l.name)
		}
		return found
	}
}

func (s *Store) has(c chunk) bool {
	_, _, staged := s.staging.find(c)
	_, indexed := s.index.Find(c.object, c.segment)
	return staged || indexed
}

// Discover is the listed name that answers an Interest with CanBePrefix, or nil.
// It also tells whether one would but for MustBeFresh.
func (s *Store) Discover(now time.Time, interest *ndn.Interest) (name ndn.Name, stale bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var freshAfter time.Duration
	if interest.MustBeFresh {
		freshAfter = max(s.clock.at(now), 1)
	}
	name = discovery.Find(interest.Name, s.listed(freshAfter))
	if name == nil {
		return nil, interest.MustBeFresh && s.listed(0)(interest.Name, discovery.First) != nil
	}
	s.directory.versioned.recent.Get(string(name))
	return name, false
}
