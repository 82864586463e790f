package log

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
	"github.com/chestore/chestore/store/flash/internal/read"
	"github.com/chestore/chestore/store/flash/internal/recovery"
)

// warmStart is how long Open waits for recovery, which then goes on behind.
const warmStart = 300 * time.Millisecond

// Store is the logs of all pools.
type Store struct {
	device  device.Device
	logger  *slog.Logger
	readers *read.Queue
	salt    uint32
	saving  sync.Mutex // held while the header is saved; taken before mu
	touches touches

	wake      chan struct{} // nudges the writer
	stop      chan struct{}
	recovered chan struct{} // closed once the index is loaded
	ready     chan struct{} // closed once the directory is too
	stopped   chan struct{}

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
	health              health
	counts              Counts
}

// Open starts the writer on a device, and waits a moment for it to load what is there.
// machine reads the machine's clocks. readers is the queue that reads what [Store.Locate] finds.
func Open(d device.Device, machine func() format.Moment, config Config, logger *slog.Logger, readers *read.Queue) (*Store, error) {
	header, found, err := recovery.Inspect(d, logger)
	if err != nil {
		return nil, err
	}
	s := &Store{
		device: d, logger: logger, readers: readers, salt: header.Salt,
		wake: make(chan struct{}, 1),
		stop: make(chan struct{}), stopped: make(chan struct{}), recovered: make(chan struct{}), ready: make(chan struct{}),
		directory: newDirectory(),
		clock:     resumeClock(header, machine),
		allowance: allowance{paidUntil: header.PaidUntil},
		erased:    header.Erased,
		usable:    config.Total(), layout: header.Layout, mixedBefore: header.MixedBefore,
		retired: retirements{early: map[chunk]uint64{}, condemned: map[*region]bool{}},
		pools:   map[uint32]*pool{}, regions: map[uint32]*region{},
		staging: staging{filling: new(batch), writing: new(batch), withdrawn: map[chunk]bool{}},
	}
	for _, r := range found {
		s.retired.newestFound = max(s.retired.newestFound, r.Sequence)
	}
	largest := config.Total()
	if _, disk, err := d.Space(); err == nil {
		largest = min(largest, disk)
	}
	s.index = index.New(largest, s.tally)
	s.setConfig(config)
	go func() {
		defer close(s.stopped)
		(&writer{Store: s}).run(found)
	}()
	select {
	case <-s.ready:
	case <-time.After(warmStart):
	}
	return s, nil
}

// Reconfigure takes new settings, which the writer applies at its next step.
func (s *Store) Reconfigure(config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.usable == s.config.Total() {
		s.usable = config.Total()
	}
	s.setConfig(config)
	s.nudge()
	return nil
}

func (s *Store) setConfig(config Config) {
	s.reconfigured = s.reconfigured || config.Policy != s.config.Policy || config.Layout != s.config.Layout ||
		!slices.Equal(config.Pools, s.config.Pools) || !slices.Equal(config.PoolPolicies, s.config.PoolPolicies)
	s.config, s.usable = config, min(s.usable, config.Total())
	s.allowance.setRate(config.WritesPerDay, s.clock.now())
	s.staging.configure(config, s.usable)
}

func (s *Store) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Close writes out what was offered, and waits for that. It must be called once.
func (s *Store) Close() {
	s.locked(func() { s.closed = true })
	close(s.stop)
	<-s.stopped
}

// locked runs f under the store's mutex.
func (s *Store) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}
