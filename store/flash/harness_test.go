package flash

import (
	"bytes"
	"encoding/binary"
	"log/slog"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/read"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

const mib = 1 << 20

func budget(bytes int64) Config { return Config{Pools: []Pool{{Name: "shared", Budget: bytes}}} }

// single is the name of an object of one chunk.
func single(n int) ndn.Name {
	return ndn.Name("\x08\x01s").Append(ndn.Generic, binary.BigEndian.AppendUint32(nil, uint32(n)))
}

func objectName(object int) ndn.Name {
	return ndn.Name("\x08\x01o").Append(ndn.Generic, binary.BigEndian.AppendUint32(nil, uint32(object)))
}

func segment(object, n int) ndn.Name { return objectName(object).AppendNumber(ndn.Segment, uint64(n)) }

// noSignature spares the tests a SHA-256 for each packet.
type noSignature struct{ ndn.DigestSigner }

func (noSignature) Sign(dst, _ []byte) []byte { return append(dst, 0) }

// packet is Data whose content follows from its name.
func packet(name ndn.Name, size int, freshness time.Duration) []byte {
	data := ndn.Data{Name: name, Freshness: freshness, Content: bytes.Repeat(name, size/len(name)+1)[:size]}
	return data.Append(make([]byte, 0, size+len(name)+32), noSignature{})
}

func parsed(t testing.TB, interest ndn.Interest) *ndn.Interest {
	if err := interest.Parse(interest.Append(nil)); err != nil {
		t.Fatal(err)
	}
	return &interest
}

// answers is a client that waits for one answer at a time.
type answers chan Answer

func (c answers) take(batch []Answer) {
	for _, a := range batch {
		a.Wire = slices.Clone(a.Wire)
		c <- a
	}
}

func (c answers) ask(t testing.TB, s *Store, interest ndn.Interest) Answer {
	a := make([]Answer, 1)
	reading := s.Fetch(time.Now(), parsed(t, interest), &a[0])
	s.Flush()
	if !reading {
		c.take(a)
		s.Release(a)
	}
	return <-c
}

// machine is clocks that a test can step and reboot.
type machine struct {
	boot   byte
	booted time.Time
	step   atomic.Int64
}

func (m *machine) reboot() { m.boot, m.booted = m.boot+1, time.Now() }

func (m *machine) moment() format.Moment {
	return format.Moment{Boot: [16]byte{m.boot}, Uptime: time.Since(m.booted), Wall: time.Duration(time.Now().UnixNano() + m.step.Load())}
}

// rig is a store on a fake device, in simulated time.
type rig struct {
	*Store
	t        *testing.T
	disk     *fakeDevice
	machine  machine
	settings Config
	answers  answers
	said     bytes.Buffer // by its logger
	size     int          // of the content of the packets
}

func simulate(t *testing.T, config Config, test func(r *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, disk: newFakeDevice(), settings: config, size: 1000, answers: make(answers, read.MaxWaiting)}
		r.machine.reboot()
		r.start()
		defer r.shutDown()
		test(r)
	})
}

func (r *rig) start() {
	r.t.Helper()
	s, err := open(r.disk, r.machine.moment, r.settings, Client{Answered: r.answers.take, Log: slog.New(slog.NewTextHandler(&r.said, nil))})
	if err != nil {
		r.t.Fatal(err)
	}
	r.Store = s
	synctest.Wait()
}

func (r *rig) shutDown() {
	r.t.Helper()
	if err := r.Close(); err != nil {
		r.t.Fatal(err)
	}
}

// kill leaves the disk as SIGKILL would.
func (r *rig) kill() {
	image := r.disk.crash()
	r.shutDown()
	r.disk = image
}

func (r *rig) restart() {
	r.t.Helper()
	r.shutDown()
	r.start()
}

func (r *rig) pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// settle waits until what was offered is on disk.
func (r *rig) settle() { r.pass(log.BatchAge + log.Tick) }

func (r *rig) offerWire(pool int, name ndn.Name, wire []byte) {
	r.Offer(pool, chunking.Identify(name), wire)
	synctest.Wait()
}

func (r *rig) offer(name ndn.Name) { r.offerWire(0, name, packet(name, r.size, 0)) }

func (r *rig) ask(interest ndn.Interest) Answer { return r.answers.ask(r.t, r.Store, interest) }

// has reports whether a name is a hit, and fails the test on a wrong byte.
func (r *rig) has(name ndn.Name) bool {
	a := r.ask(ndn.Interest{Name: name})
	if a.Result == store.Found && !bytes.Equal(a.Wire, packet(name, r.size, 0)) {
		r.t.Fatalf("wrong bytes for %s", name)
	}
	return a.Result == store.Found
}

func (r *rig) offerAll(from, to int, name func(int) ndn.Name) {
	for i := from; i < to; i++ {
		r.offer(name(i))
	}
}

func (r *rig) count(from, to int, name func(int) ndn.Name) (hits int) {
	for i := from; i < to; i++ {
		if r.has(name(i)) {
			hits++
		}
	}
	return hits
}

func (r *rig) expect(want, from, to int, name func(int) ndn.Name) {
	r.t.Helper()
	if got := r.count(from, to, name); got != want {
		r.t.Fatalf("%d of %s to %s are hits, want %d", got, name(from), name(to-1), want)
	}
}

func segmentsOf(object int) func(int) ndn.Name {
	return func(n int) ndn.Name { return segment(object, n) }
}

// expectWithinBudget checks the most that the files ever took.
func (r *rig) expectWithinBudget() {
	r.t.Helper()
	const folder = 16 << 10
	var peak int
	r.disk.locked(func() { peak = r.disk.peak })
	if total := r.settings.forLog().Total(); int64(peak+folder) > total {
		r.t.Fatalf("the files took %d bytes of a budget of %d", peak, total)
	}
}
