package flash

import (
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// warmStart is how long Open waits for recovery, which then goes on behind.
	warmStart = 300 * time.Millisecond
	// closeTimeout is how long Close waits for a device that may have hung.
	closeTimeout = 10 * time.Second
)

// Store is the flash tier.
type Store struct {
	device    device.Device
	client    Client
	salt      uint32
	saving    sync.Mutex   // held while the header is saved; taken before mu
	answering sync.RWMutex // read-locked from the check for tombstones to the end of the answer
	touches   touches

	wake      chan struct{}  // nudges the writer
	tasks     chan *transfer // feeds the readers
	stop      chan struct{}
	recovered chan struct{} // closed once the index is loaded
	ready     chan struct{} // closed once the directory is too
	running   sync.WaitGroup

	mu           sync.Mutex
	config       Config
	reconfigured bool  // the writer has yet to apply config
	usable       int64 // the part of the budget that there is room for
	// The regions before mixedBefore were written under another layout. Only the writer sets these.
	layout, mixedBefore uint64
	retired             retirements
	closed              bool
	clock               clock
	allowance           allowance
	erased              tombstones
	index               *index.Index
	directory           *directory
	pools               map[uint32]*pool   // by ID; only the writer changes it
	regions             map[uint32]*region // by number; likewise
	staging             staging
	reads               reads
	health              health
	counts              Counts
}

// Open opens the store in a folder, or starts one if the folder is empty or
// missing. It refuses a folder that is in use, holds other files, or has a
// newer format, and then changes nothing. A disk that is full or failing is
// no error: [Stats] reports it. Open returns within a moment whatever the
// size, and chunks become hits as they are recovered, newest first.
func Open(dir string, config Config, client Client) (*Store, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	folder, err := device.Open(dir)
	if err == nil {
		var s *Store
		if s, err = open(folder, machineClocks(), config, client); err == nil {
			return s, nil
		}
		err = errors.Join(err, folder.Close())
	}
	return nil, refusal(dir, err)
}

func open(d device.Device, machine func() format.Moment, config Config, client Client) (*Store, error) {
	if client.Log == nil {
		client.Log = slog.New(slog.DiscardHandler)
	}
	if client.Read == nil {
		client.Read = func(time.Duration) {}
	}
	header, found, err := inspect(d, client.Log)
	if err != nil {
		return nil, err
	}
	s := &Store{
		device: d, client: client, salt: header.Salt,
		wake: make(chan struct{}, 1), tasks: make(chan *transfer, maxLoads),
		stop: make(chan struct{}), recovered: make(chan struct{}), ready: make(chan struct{}),
		directory: newDirectory(),
		clock:     resumeClock(header, machine),
		allowance: allowance{paidUntil: header.PaidUntil},
		erased:    header.Erased,
		usable:    config.total(), layout: header.Layout, mixedBefore: header.MixedBefore,
		retired: retirements{early: map[chunk]uint64{}, condemned: map[*region]bool{}},
		pools:   map[uint32]*pool{}, regions: map[uint32]*region{},
		staging: staging{filling: new(batch), writing: new(batch), withdrawn: map[chunk]bool{}},
		reads:   reads{loads: map[*load]struct{}{}, windows: map[index.Place]*load{}, buffers: device.Arena{Size: bufferBytes}},
	}
	for _, r := range found {
		s.retired.newestFound = max(s.retired.newestFound, r.Sequence)
	}
	largest := config.total()
	if _, disk, err := d.Space(); err == nil {
		largest = min(largest, disk)
	}
	s.index = index.New(largest, s.tally)
	s.setConfig(config)
	s.running.Go(func() { (&writer{Store: s}).run(found) })
	s.running.Go(s.watchReads)
	for range readers {
		s.running.Go(s.serveReads)
	}
	select {
	case <-s.ready:
	case <-time.After(warmStart):
	}
	return s, nil
}

// Reconfigure applies new settings. A pool that shrinks keeps its newest
// content, and gives the rest up in the background.
func (s *Store) Reconfigure(config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.usable == s.config.total() {
		s.usable = config.total()
	}
	s.setConfig(config)
	s.nudge()
	return nil
}

func (s *Store) setConfig(config Config) {
	config.Pools, config.PoolPolicies = slices.Clone(config.Pools), slices.Clone(config.PoolPolicies)
	s.reconfigured = s.reconfigured || config.Policy != s.config.Policy || config.Layout != s.config.Layout ||
		!slices.Equal(config.Pools, s.config.Pools) || !slices.Equal(config.PoolPolicies, s.config.PoolPolicies)
	s.config, s.usable = config, min(s.usable, config.total())
	s.allowance.setRate(config.WritesPerDay, s.clock.now())
	s.staging.configure(config, s.usable)
}

func (s *Store) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Close writes out what was offered, answers every pending Fetch and releases
// the folder. Later calls to the store find nothing and keep nothing. A failure
// to write is logged like any other, and costs only what was not on disk yet.
func (s *Store) Close() error {
	s.mu.Lock()
	again := s.closed
	s.closed = true
	s.submit()
	s.mu.Unlock()
	if again {
		return nil
	}
	close(s.stop)
	close(s.tasks)
	done := make(chan struct{})
	go func() {
		s.running.Wait()
		close(done)
	}()
	select {
	case <-done:
		return s.device.Close()
	case <-time.After(closeTimeout):
		// The folder stays locked, since a write may still land in it.
		s.expireReads(readTimeout)
		return errors.New("the flash device does not answer; the next start will recover the store")
	}
}

// locked runs f under the store's mutex.
func (s *Store) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}
