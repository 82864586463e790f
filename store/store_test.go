package store

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"pgregory.net/rapid"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func newStore(t rapid.TB, policy Policy, budget int64) *Store {
	t.Helper()
	s, err := New(policy, Layout{Budgets: []int64{budget}, Pools: []int{0}})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func insert(s *Store, now time.Time, d ndn.Data, class uint8) (wire []byte) {
	wire = d.Append(nil, ndn.DigestSigner{})
	s.Insert(now, wire, &d, class)
	return wire
}

// request looks up an Interest as the forwarder does.
func request(t rapid.TB, s *Store, now time.Time, want ndn.Interest) ([]byte, Result) {
	t.Helper()
	var interest ndn.Interest
	if err := interest.Parse(want.Append(nil)); err != nil {
		t.Fatal(err)
	}
	var hit [1]Hit
	result := s.Find(now, &interest, &hit[0])
	if all := s.FindAll(now, []*ndn.Interest{&interest}, nil); (len(all) > 0) != (result == Found) || len(all) > 0 && all[0].ref != hit[0].ref {
		t.Fatalf("FindAll gives %+v, and Find %+v", all, hit[0])
	}
	if result == Found {
		s.Touch(hit[:])
	}
	return hit[0].Wire, result
}

// model is a byte-budgeted LRU that scans for everything.
type model struct {
	store   *Store
	now     time.Time
	budget  int64
	packets *simplelru.LRU[string, modelPacket]
}

type modelPacket struct {
	name       ndn.Name
	wire       []byte
	freshUntil time.Time
}

func (m *model) usage() (u Usage) {
	for _, p := range m.packets.Values() {
		u = u.Add(Usage{1, int64(m.store.Charge(len(p.wire))), int64(len(p.wire))})
	}
	return u
}

func (m *model) trim() {
	for m.usage().Bytes > m.budget {
		m.packets.RemoveOldest()
	}
}

func drawName(t *rapid.T) (name ndn.Name) {
	components := []string{"/...", "/%00", "/a", "/ab", "/v=1", "/v=2", "/v=300", "/seg=0"}
	for _, c := range rapid.SliceOfN(rapid.SampledFrom(components), 1, 3).Draw(t, "name") {
		name = append(name, ndn.MustParseName(c)...)
	}
	return name
}

func (m *model) Insert(t *rapid.T) {
	d := ndn.Data{
		Name:      drawName(t),
		Freshness: time.Duration(rapid.IntRange(0, 3).Draw(t, "freshness")) * time.Second,
		Content:   make([]byte, rapid.SampledFrom([]int{0, 10, 500, 510, 3000, 8700}).Draw(t, "size")),
	}
	wire := insert(m.store, m.now, d, 0)
	m.packets.Remove(string(d.Name))
	if int64(m.store.Charge(len(wire))) <= m.budget {
		m.packets.Add(string(d.Name), modelPacket{d.Name, wire, m.now.Add(d.Freshness)})
		m.trim()
	}
}

func (m *model) Request(t *rapid.T) {
	interest := ndn.Interest{Name: drawName(t), CanBePrefix: rapid.Bool().Draw(t, "prefix"), MustBeFresh: rapid.Bool().Draw(t, "fresh")}
	want, best := Absent, modelPacket{}
	for _, p := range m.packets.Values() {
		switch {
		case !p.name.Equal(interest.Name) && (!interest.CanBePrefix || !p.name.HasPrefix(interest.Name)):
		case interest.MustBeFresh && !p.freshUntil.After(m.now):
			want = max(want, Stale)
		case want != Found || discovery.Precedes(p.name, best.name):
			want, best = Found, p
		}
	}
	m.packets.Get(string(best.name))
	if wire, got := request(t, m.store, m.now, interest); got != want || !bytes.Equal(wire, best.wire) {
		t.Fatalf("%+v: result %d with %d bytes, want %d with %s", interest, got, len(wire), want, best.name)
	}
}

func (m *model) Wait(*rapid.T) { m.now = m.now.Add(time.Second) }

func (m *model) Erase(t *rapid.T) {
	prefix, want := drawName(t), 0
	for _, p := range m.packets.Values() {
		if p.name.HasPrefix(prefix) && m.packets.Remove(string(p.name)) {
			want++
		}
	}
	if got := m.store.Erase(prefix, math.MaxInt); got != want {
		t.Fatalf("erased %d under %s, want %d", got, prefix, want)
	}
}

func (m *model) Resize(t *rapid.T) {
	m.budget = rapid.Int64Range(5_000, 60_000).Draw(t, "budget")
	if rapid.Bool().Draw(t, "rearrange") {
		m.store.Rearrange(Layout{[]int64{m.budget}, []int{0}}, func(ndn.Name) uint8 { return 0 })
	} else {
		m.store.Resize([]int64{m.budget})
	}
	for done := false; !done; {
		done = m.store.Trim(2)
	}
	m.trim()
}

func (m *model) Check(t *rapid.T) {
	if got, want := m.store.Usage(0), m.usage(); got != want {
		t.Fatalf("the store holds %+v, the model %+v", got, want)
	}
}

func TestLRUStoreBehavesLikeASimpleModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packets, _ := simplelru.NewLRU[string, modelPacket](math.MaxInt32, nil)
		m := &model{store: newStore(t, LRU, 30_000), now: start, budget: 30_000, packets: packets}
		for range rapid.IntRange(0, 40).Draw(t, "preload") {
			m.Insert(t)
		}
		t.Repeat(rapid.StateMachineActions(m))
	})
}

func TestImplicitDigestMustMatchThePacket(t *testing.T) {
	s, name := newStore(t, LRU, 1<<20), ndn.MustParseName("/a")
	digest := sha256.Sum256(insert(s, start, ndn.Data{Name: name}, 0))
	if _, got := request(t, s, start, ndn.Interest{Name: name.Append(ndn.ImplicitDigest, digest[:])}); got != Found {
		t.Errorf("the right digest gave result %d", got)
	}
	digest[0]++
	if _, got := request(t, s, start, ndn.Interest{Name: name.Append(ndn.ImplicitDigest, digest[:]), CanBePrefix: true}); got != Absent {
		t.Errorf("a wrong digest gave result %d", got)
	}
}

func numbered(prefix string, i int) ndn.Name {
	return ndn.MustParseName(fmt.Sprintf("/%s/%d", prefix, i))
}

func TestRearrangingKeepsEachClassItsRecentPackets(t *testing.T) {
	s := newStore(t, LRU, 1<<20)
	var size int
	for i := range 10 {
		for _, prefix := range []string{"a", "b", "c"} {
			size = len(insert(s, start, ndn.Data{Name: numbered(prefix, i)}, 0))
		}
	}
	s.Rearrange(Layout{[]int64{1 << 20, 4 * int64(s.Charge(size))}, []int{0, 1, NoPool}}, func(n ndn.Name) uint8 { return n[2] - 'a' })
	s.Trim(math.MaxInt)
	for i := range 10 {
		for prefix, want := range map[string]bool{"a": true, "b": i >= 6, "c": false} {
			if _, got := request(t, s, start, ndn.Interest{Name: numbered(prefix, i)}); (got == Found) != want {
				t.Errorf("/%s/%d: result %d, want held = %v", prefix, i, got, want)
			}
		}
	}
}

func heapInUse() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Evicting must give back a packet's index rows as well as its bytes, also when
// the packets expire as they go and when their size changes.
func TestChurnLeavesNothingBehind(t *testing.T) {
	const budget = 8 << 20
	before, s, n := heapInUse(), newStore(t, LRU, budget), 0
	for _, phase := range []struct{ packets, size int }{{70_000, 0}, {2_000, 8000}, {15_000, 1000}} {
		for range phase.packets {
			n++
			d := ndn.Data{Name: ndn.Name{}.AppendNumber(ndn.Generic, uint64(n)), Freshness: time.Second, Content: make([]byte, phase.size)}
			insert(s, start.Add(time.Duration(n)*time.Millisecond), d, 0)
			s.table.needTree() // as a search by prefix does
		}
		held := s.Usage(0)
		if rows := int64(s.table.entries.Len()); rows != held.Packets || int64(s.table.branches.Len()) != rows-1 {
			t.Fatalf("%d rows and %d branches for %d packets", rows, s.table.branches.Len(), held.Packets)
		}
		// The allowance is the arena's spare and part-filled pages.
		if heap := heapInUse() - before; held.Bytes > budget || heap > budget+2<<20 {
			t.Fatalf("with %d-byte chunks, %d bytes are charged and %d allocated", phase.size, held.Bytes, heap)
		}
	}
	if content := s.Usage(0).Packets * 1000; content < budget*3/4 {
		t.Errorf("only %d of %d bytes are content", content, budget)
	}
}

func TestTheIndexShrinksWithTheStore(t *testing.T) {
	s := newStore(t, LRU, 1<<30)
	for i := range 5000 {
		insert(s, start, ndn.Data{Name: numbered("/a", i)}, 0)
	}
	s.Erase(nil, math.MaxInt)
	if s.table.buckets.Len() > 1024 {
		t.Errorf("an empty store has %d buckets", s.table.buckets.Len())
	}
}

func TestAPoolKeepsItsPacketsThroughEverySwitchOfPolicy(t *testing.T) {
	s := newStore(t, LRU, 1<<20)
	for i := range 1000 {
		insert(s, start, ndn.Data{Name: numbered("/a", i)}, 0)
	}
	want := s.Usage(0)
	for _, p := range append(allPolicies(), LRU) {
		if err := s.BeginSwitching(0, p, func(ndn.Name) uint8 { return 0 }); err != nil {
			t.Fatal(err)
		}
		for done := false; !done; done = s.Trim(100) {
			if _, result := request(t, s, start, ndn.Interest{Name: numbered("/a", 7)}); result != Found || s.Usage(0).Packets != want.Packets {
				t.Fatalf("on the way to %s, %d packets are held", p, s.Usage(0).Packets)
			}
		}
	}
	if got := s.Usage(0); got != want {
		t.Errorf("the store holds %+v, and held %+v", got, want)
	}
}
