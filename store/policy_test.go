package store

import (
	"bytes"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
)

// machine does anything that a daemon may do to a store of three classes.
type machine struct {
	store   *Store
	layout  Layout
	shift   int // changes which names are in which class
	trimmed bool
	latest  map[string][]byte // the last Data offered for each name
}

// classOf splits objects too, as a class prefix that ends in a segment would.
func (m *machine) classOf(name ndn.Name) uint8 {
	if chunking.Identify(name).Segment == 7 {
		return 0
	}
	return uint8((int(name[5]) + m.shift) % 3)
}

func drawFile(t *rapid.T) file {
	return newFile("f", rapid.IntRange(0, 5).Draw(t, "object"), rapid.SampledFrom([]int{0, 0, 1, 30}).Draw(t, "chunks"))
}

func (m *machine) get(t *rapid.T, name ndn.Name, final ndn.Component, size int) {
	wire, result := request(t, m.store, start, ndn.Interest{Name: name})
	if result != Found {
		m.put(name, final, size)
	} else if !bytes.Equal(wire, m.latest[string(name)]) {
		t.Fatalf("%s gave other Data than was last offered", name)
	}
}

func (m *machine) put(name ndn.Name, final ndn.Component, size int) {
	d := ndn.Data{Name: name, FinalBlock: final, Content: make([]byte, size)}
	m.latest[string(name)] = insert(m.store, start, d, m.classOf(name))
}

func (m *machine) Read(t *rapid.T) {
	f, from, size := drawFile(t), rapid.IntRange(0, 40).Draw(t, "from"), rapid.SampledFrom([]int{10, 500, 3000}).Draw(t, "size")
	lag := rapid.IntRange(0, 2).Draw(t, "lag") // of a second reader
	for n := range rapid.IntRange(1, 15).Draw(t, "length") {
		m.get(t, f.segment(from+n), f.final(), size)
		if lag > 0 && n >= lag {
			m.get(t, f.segment(from+n-lag), f.final(), size)
		}
	}
}

func (m *machine) Offer(t *rapid.T) {
	f, n := drawFile(t), rapid.IntRange(0, 10).Draw(t, "segment")
	names := []ndn.Name{f.name, f.segment(n), f.name.Append(ndn.Segment, []byte{0, byte(n)}), f.name.AppendNumber(ndn.Segment, math.MaxUint32-uint64(n))}
	m.put(rapid.SampledFrom(names).Draw(t, "name"), f.final(), rapid.IntRange(0, 1000).Draw(t, "size"))
}

func (m *machine) Erase(t *rapid.T) {
	m.store.Erase(drawFile(t).name, rapid.IntRange(1, 20).Draw(t, "limit"))
}

func (m *machine) Reconfigure(t *rapid.T) {
	m.layout.Budgets = rapid.SliceOfN(rapid.Int64Range(0, 40_000), 2, 2).Draw(t, "budgets")
	if rapid.Bool().Draw(t, "rearrange") {
		m.store.Trim(math.MaxInt)
		m.shift++
		m.layout.Pools = rapid.SliceOfN(rapid.IntRange(NoPool, 1), 3, 3).Draw(t, "pools")
		if err := m.store.BeginRearranging(rapid.SampledFrom(allPolicies()).Draw(t, "policy"), m.layout, m.classOf); err != nil {
			t.Fatal(err)
		}
	} else {
		m.store.Resize(m.layout.Budgets)
	}
	m.trimmed = false
}

func (m *machine) Trim(t *rapid.T) { m.trimmed = m.store.Trim(rapid.IntRange(1, 100).Draw(t, "limit")) }

func (m *machine) Check(t *rapid.T) {
	s, byClass := m.store, make([]int64, 3)
	for r := s.table.entries.Len(); r > 0; r-- {
		name := s.table.name(r)
		var hit Hit
		s.Find(start, &ndn.Interest{Name: name}, &hit)
		if hit.Class != m.classOf(name) {
			t.Fatalf("%s is found in class %d", name, hit.Class)
		}
		byClass[hit.Class]++
	}
	total := int64(0)
	for class, want := range byClass {
		got := s.Usage(class).Packets
		total += got
		if m.trimmed && (got != want || got > 0 && m.layout.Pools[class] == NoPool) {
			t.Fatalf("class %d counts %d of its %d packets", class, got, want)
		}
	}
	if total != int64(s.table.entries.Len()) {
		t.Fatalf("%d of %d packets are counted", total, s.table.entries.Len())
	}
	for i, budget := range m.layout.Budgets {
		if m.trimmed && s.pools[i].Used > budget {
			t.Fatalf("pool %d takes %d of %d bytes", i, s.pools[i].Used, budget)
		}
	}
}

func allPolicies() (all []Policy) {
	for _, name := range policy.Names() {
		all = append(all, Policy(name))
	}
	return all
}

func TestEveryPolicyKeepsTheStoresInvariants(t *testing.T) {
	for _, policy := range allPolicies() {
		t.Run(string(policy), rapid.MakeCheck(func(t *rapid.T) {
			m := &machine{layout: Layout{Budgets: []int64{30_000, 10_000}, Pools: []int{0, 0, 1}}, latest: map[string][]byte{}}
			m.store, _ = New(policy, m.layout)
			t.Repeat(rapid.StateMachineActions(m))
			m.store.Resize([]int64{0, 0})
			m.store.Trim(math.MaxInt)
			if m.store.table.entries.Len() > 0 {
				t.Fatal("some packets cannot be evicted")
			}
		}))
	}
}

// The worst for OPC is many objects that are each left after a chunk or two,
// as every one needs a record and then leaves a ghost.
func TestPoliciesAreChargedForTheirMemory(t *testing.T) {
	const budget = 16 << 20
	for _, policy := range allPolicies() {
		before, s := heapInUse(), newStore(t, policy, budget)
		wire, d := packetOf(ndn.Name{}, ndn.Component{})
		for i := range 100_000 {
			d.Name, d.Content = ndn.Name{}.AppendNumber(ndn.Generic, uint64(i)).AppendNumber(ndn.Segment, 0), nil
			wire = d.Append(wire[:0], ndn.DigestSigner{})
			s.Insert(start.Add(time.Second), wire, &d, 0)
		}
		// The allowance is for part-filled pages of the arena and of each array.
		if heap := heapInUse() - before; heap > budget+1<<20 || s.Evictions() == 0 && policy == OPC {
			t.Errorf("%s: %d bytes allocated for a budget of %d, after %d evictions", policy, heap, budget, s.Evictions())
		}
		f := newFile("a-name/of-a-usual/length", 0, 1000)
		d = ndn.Data{Name: f.segment(999), FinalBlock: f.final(), Freshness: time.Hour, Content: make([]byte, 1000)}
		if charge := s.Charge(len(d.Append(nil, ndn.DigestSigner{}))); charge*3 > 1000*4 {
			t.Errorf("%s: 1,000 bytes of content are charged %d", policy, charge)
		}
	}
}

func TestHitsAllocateNothing(t *testing.T) {
	for _, policy := range allPolicies() {
		c, f := newCache(t, policy, 100), newFile("f", 0, 10)
		c.read(f, 0, 10)
		interest, hits := ndn.Interest{Name: f.segment(5)}, make([]Hit, 1)
		if n := testing.AllocsPerRun(100, func() { c.Find(start, &interest, &hits[0]); c.Touch(hits) }); n > 0 {
			t.Errorf("%s: a hit makes %v allocations", policy, n)
		}
	}
}

func TestAPacketThatIsSignedAnewKeepsItsStanding(t *testing.T) {
	for _, policy := range []Policy{"s3fifo", "arc", "tinylfu"} {
		c, name := newCache(t, policy, 200), numbered("popular", 0)
		c.churn(100)
		for range 4 {
			c.get(name, ndn.Component{})
			c.churn(10)
		}
		_, d := packetOf(name, ndn.Component{})
		d.Content = bytes.Repeat([]byte{1}, len(d.Content)-1)
		wire := d.Append(nil, ndn.DigestSigner{})
		c.Insert(start, wire, &d, 0)
		c.churn(1000)
		var hit Hit
		if c.Find(start, &ndn.Interest{Name: name}, &hit) != Found || !bytes.Equal(hit.Wire, wire) {
			t.Errorf("%s: after a scan, the new packet is not held", policy)
		}
	}
}
