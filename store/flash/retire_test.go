package flash

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// latest drives both tiers as the daemon does, and knows what each name must give.
type latest struct {
	*tiers
	rng      *rand.Rand
	wires    map[string][]byte
	versions int
	// turn moves the objects round the pools, of which the last is none.
	turn      int
	flashHits int
}

func (m *latest) poolOf(turn int) func(ndn.Name) int {
	return func(name ndn.Name) int { return (int(name[len(objectName(0))-1])+turn)%4 - 1 }
}

func (m *latest) anyName() ndn.Name {
	return segment(m.rng.IntN(1+m.rng.IntN(100)), m.rng.IntN(20))
}

// accept takes a new packet of a name from upstream.
func (m *latest) accept(name ndn.Name) {
	m.versions++
	wire := packet(name, 1500+m.versions%2*m.rng.IntN(1500), time.Duration(m.versions)*time.Millisecond)
	m.wires[string(name)] = wire
	m.ram.Insert(time.Now(), wire, &ndn.Data{Name: name}, 0)
	m.offerWire(m.settings.PoolOf(name), name, wire)
}

func (m *latest) fetch(name ndn.Name) {
	var hit store.Hit
	if m.ram.Find(time.Now(), parsed(m.t, ndn.Interest{Name: name}), &hit) != store.Found {
		hit.Wire = m.ask(ndn.Interest{Name: name}).Wire
		if hit.Wire == nil {
			m.accept(name)
			return
		}
		m.flashHits++
		m.ram.Insert(time.Now(), hit.Wire, &ndn.Data{Name: name}, 0)
	}
	if !bytes.Equal(hit.Wire, m.wires[string(name)]) {
		m.t.Fatalf("after %d packets, an old %s has come back", m.versions, name)
	}
}

func (m *latest) rearrange() {
	m.turn += m.rng.IntN(2)
	m.settings.PoolOf, m.settings.Layout = m.poolOf(m.turn), uint64(m.turn)
	m.settings.Pools = nil
	for i := range 3 {
		m.settings.Pools = append(m.settings.Pools, Pool{Name: fmt.Sprint(i, "/", m.rng.IntN(2)), Budget: mib * int64(m.rng.IntN(2)+1-i/2)})
	}
	m.settings.WritesPerDay = []int64{0, 0, 1 << 10}[m.rng.IntN(3)]
}

func (m *latest) disturb() {
	switch m.rng.IntN(6) {
	case 0:
		object := m.rng.IntN(10)
		m.ram.Erase(objectName(object), 100)
		if m.Erase(objectName(object)) == nil {
			for n := range 20 {
				delete(m.wires, string(segment(object, n)))
			}
		}
	case 1:
		m.rearrange()
		check(m.t, m.Reconfigure(m.settings))
	case 2: // others fill the disk, or leave it
		m.disk.locked(func() { m.disk.capacity = []int{0, 0, m.disk.size, m.disk.size / 2}[m.rng.IntN(4)] })
	case 3:
		m.pass(time.Duration(m.rng.IntN(10_000)) * time.Millisecond)
	case 4:
		m.rearrange()
		fallthrough
	default:
		_ = m.Close() // a full disk is reported
		m.start()
		m.tiers = m.underRAM(64 << 10)
	}
}

// expectRecovery requires that flash stores again once nothing is in its way.
func (m *latest) expectRecovery() {
	m.disk.locked(func() { m.disk.capacity = 0 })
	m.settings = budget(4 * mib)
	check(m.t, m.Reconfigure(m.settings))
	m.pass(time.Minute)
	m.offerAll(0, 100, single)
	m.settle()
	m.expect(100, 0, 100, single)
}

func TestOnlyTheLatestPacketOfANameIsEverServed(t *testing.T) {
	seeds := 2
	if long {
		seeds = 100
	}
	for _, name := range policy.Names() {
		flashHits := 0
		for seed := range uint64(seeds) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				m := &latest{rng: rand.New(rand.NewPCG(seed, 1)), wires: map[string][]byte{}}
				simulate(t, Config{Policy: store.Policy(name), Pools: budget(mib).Pools, PoolOf: m.poolOf(0)}, func(r *rig) {
					m.tiers = r.underRAM(64 << 10)
					m.rearrange()
					check(r.t, r.Reconfigure(r.settings))
					for range 6000 {
						switch n := m.rng.IntN(150); {
						case n == 0:
							m.disturb()
						case n < 30:
							m.accept(m.anyName())
						default:
							m.fetch(m.anyName())
						}
					}
					m.expectRecovery()
				})
				flashHits += m.flashHits
			})
		}
		if flashHits < 100*seeds {
			t.Errorf("%s: only %d hits in flash were checked", name, flashHits)
		}
	}
}

func TestARetirementOutlastsAKillOnceItHasSettled(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		r.offerAll(0, 100, single)
		r.settle()
		for n := range 50 {
			r.offerWire(-1, single(n), nil)
		}
		r.settle()
		r.kill()
		r.start()
		r.expect(0, 0, 50, single)
		r.expect(50, 50, 100, single)
	})
}

func TestWhatCannotBeRetiredIsDeleted(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		r.offerAll(0, 1000, single)
		r.settle()
		r.disk.failWrites(syscall.EIO)
		r.offerWire(-1, single(0), nil)
		_ = r.Close()
		r.disk.setFault(nil)
		r.start()
		if held := r.count(0, 1000, single); r.has(single(0)) || held < 800 {
			t.Errorf("%d packets are held, and the retired one: %v", held, r.has(single(0)))
		}
	})
}

func TestTheJournalStaysSmallWhileNamesAreReplaced(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		for range 60 {
			r.offerAll(0, 200, single)
			r.settle()
		}
		if size := must(r.disk.Size(format.JournalName))(t); size > 3*format.Block {
			t.Errorf("the journal has %d bytes", size)
		}
		r.expectWithinBudget()
		r.restart()
		r.expect(200, 0, 200, single)
	})
}

func TestAWriteThatIsDeclinedDuringRecoveryRetiresWhatIsNotLoadedYet(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		r.offerAll(0, 3000, single)
		r.shutDown()
		// The first pool is now over its budget, so it takes nothing until recovery has ended.
		r.settings = Config{Pools: []Pool{{Name: "shared", Budget: mib}, {Name: "new", Budget: 4 * mib}}, Layout: 1, PoolOf: func(ndn.Name) int { return 1 }}
		r.disk.setFault(func(op, name string) error {
			if op == "read" && strings.HasSuffix(name, ".region") {
				time.Sleep(time.Second)
			}
			return nil
		})
		r.start()
		r.offerWire(0, single(0), packet(single(0), 10, 0))
		r.pass(10 * time.Second)
		r.disk.setFault(nil)
		r.pass(time.Minute)
		if r.Stats().SkippedBusy != 1 || r.has(single(0)) || !r.has(single(1)) {
			t.Errorf("%d writes were declined, want one, and only its name to be gone", r.Stats().SkippedBusy)
		}
	})
}
