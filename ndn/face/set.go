package face

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// Packet is a whole Interest, Nack or Data, not yet parsed. The first byte of
// Wire is [ndn.TypeInterest] or [ndn.TypeData].
type Packet struct {
	Face *Face
	Wire []byte
	Link ndn.Link
}

// MaxBatch is the most packets that a handler gets in one call.
const MaxBatch = transport.MaxBatch

// Handler is told what happens on the faces of a [Set]. Calls for different
// sockets are concurrent: one that takes long holds up others for about 20 ms.
type Handler interface {
	// Receive handles packets that arrived at the given time. It must not keep them.
	Receive(now time.Time, batch []Packet)
	// Changed reports that a face came up or, for the given reason, went down.
	// It has gone for good if its Err is not nil.
	Changed(f *Face, down error)
}

// firstID leaves NFD's reserved face IDs unused.
const firstID = 256

var errTooManyFaces = errors.New("too many faces")

// Set is a group of listeners and faces with one handler and shared limits.
type Set struct {
	handler Handler
	limits  Limits
	start   time.Time

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	blocks      blockPool
	inboxes     sync.Pool // of *inbox
	vectors     sync.Pool // of *vector
	reassembler reassembler
	sharing     sharing
	dropped     [Drops]atomic.Uint64
	repeated    atomic.Uint64
	repeatRoom  atomic.Int64 // the bytes that may still be kept for link reliability
	refusals    rate.Sometimes

	// joining keeps a multicast group from getting two faces.
	joining sync.Mutex

	mu              sync.Mutex
	faces           map[uint64]*Face
	udpListeners    []*udpListener
	etherPorts      map[string]*etherPort // by interface
	nextID          uint64
	descriptors     int     // of accepted faces
	pastIn, pastOut Traffic // of the faces that have gone
}

// NewSet returns an empty set, which must be closed.
func NewSet(handler Handler, limits Limits) *Set {
	s := &Set{handler: handler, limits: limits, start: time.Now(), faces: map[uint64]*Face{}, nextID: firstID}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.reassembler.set, s.blocks.size = s, max(fullQueues*int64(limits.QueueBytes)/transport.BlockSize, minBlocks)
	s.sharing.busyWithin = busyPeriod
	s.etherPorts = map[string]*etherPort{}
	s.inboxes.New = func() any { return new(inbox) }
	s.repeatRoom.Store(2 * int64(limits.QueueBytes))
	s.refusals.First, s.refusals.Interval = 5, 10*time.Second
	return s
}

// Close ends every listener and face, and waits until the handler has been
// told. It must not be called from the handler, nor during Listen or Connect.
func (s *Set) Close() {
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.running.Wait()
}

// join counts a goroutine that the set did not start among those that Close
// waits for, unless it is too late.
func (s *Set) join() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx.Err() != nil {
		return false
	}
	s.running.Add(1)
	return true
}

// Faces lists the faces in the order of their IDs.
func (s *Set) Faces() []*Face {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.SortedFunc(maps.Values(s.faces), func(a, b *Face) int { return cmp.Compare(a.id, b.id) })
}

// Face finds a face by its ID, or returns nil.
func (s *Set) Face(id uint64) *Face {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.faces[id]
}

// Traffic is what all faces, past and present, have received and sent.
func (s *Set) Traffic() (in, out Traffic) {
	s.mu.Lock()
	defer s.mu.Unlock()
	in, out = s.pastIn, s.pastOut
	for _, f := range s.faces {
		in, out = in.plus(f.in.load()), out.plus(f.out.load())
	}
	return in, out
}

// Dropped is how many packets or connections were dropped for a reason.
func (s *Set) Dropped(reason Drop) uint64 {
	if reason == DropFragment {
		s.reassembler.sweep(time.Now())
	}
	return s.dropped[reason].Load()
}

// Repeated is how many frames were dropped because they had come before, and
// their acknowledgement had not reached the sender in time.
func (s *Set) Repeated() uint64 { return s.repeated.Load() }

// drop counts one drop, and returns false for the caller to pass on.
func (s *Set) drop(reason Drop) bool {
	s.dropped[reason].Add(1)
	return false
}

// refuse counts a source that a listener turns away, and logs some.
func (s *Set) refuse(options *Options, source netip.AddrPort, reason string) {
	s.drop(DropNotAllowed)
	if options.Log != nil {
		s.refusals.Do(func() { options.Log.Warn("refused a connection", "from", source, "reason", reason) })
	}
}

// origin says how a face came to be.
type origin uint8

const (
	accepted        origin = iota
	acceptedLocally        // from an application on this machine
	persistent
)

// add makes a face, which is down until it is given a link. Only accepted
// faces are refused at the limit, so that a flood cannot cut off an upstream.
func (s *Set) add(remote URI, options *Options, how origin) (*Face, error) {
	f := &Face{set: s, remote: remote, options: options, persistent: how == persistent, local: how == acceptedLocally, multiAccess: remote.Multicast()}
	f.Tune(options.tuning())
	if f.persistent {
		f.nudge = make(chan struct{}, 1)
	}
	f.sequence.Store(rand.Uint64())
	f.lastHeard.Store(int64(time.Since(s.start)))

	s.mu.Lock()
	defer s.mu.Unlock()
	if !f.persistent && (len(s.faces) >= s.limits.Faces || !s.hasDescriptors(f.descriptors())) {
		s.drop(DropFaceLimit)
		return nil, errTooManyFaces
	}
	s.descriptors += f.descriptors()
	f.ctx, f.cancel = context.WithCancelCause(s.ctx)
	f.id = s.nextID
	s.nextID++
	s.faces[f.id] = f
	return f, nil
}

// descriptors is how many an accepted face takes for as long as it lasts.
func (f *Face) descriptors() int {
	switch kind := f.remote.Transport(); {
	case f.persistent || kind == "udp" || kind == "ether" || kind == pipeScheme:
		return 0
	case kind == "unix":
		return 2
	}
	return 1
}

// hasDescriptors needs the mutex.
func (s *Set) hasDescriptors(n int) bool {
	return s.limits.Descriptors == 0 || s.descriptors+n <= s.limits.Descriptors
}

// borrowDescriptors takes n more, or gives them back if n is negative. It reports
// whether there were enough.
func (s *Set) borrowDescriptors(n int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	enough := s.hasDescriptors(n)
	if enough {
		s.descriptors += n
	}
	return enough
}

func (s *Set) raise(f *Face, l *link) {
	f.link.Store(l)
	s.handler.Changed(f, nil)
}

// remove ends a face for good. Whichever goroutine runs the face calls it once.
func (s *Set) remove(f *Face, reason error) {
	f.cancel(reason)
	f.link.Store(nil)
	s.reassembler.forget(f)

	s.mu.Lock()
	delete(s.faces, f.id)
	s.descriptors -= f.descriptors()
	s.pastIn, s.pastOut = s.pastIn.plus(f.in.load()), s.pastOut.plus(f.out.load())
	s.mu.Unlock()
	s.handler.Changed(f, f.Err())
}
