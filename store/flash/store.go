package flash

import (
	"cmp"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/read"
)

// closeTimeout is how long Close waits for a device that may have hung.
const closeTimeout = 10 * time.Second

// Store is the flash tier.
type Store struct {
	device device.Device
	client Client
	log    *log.Store
	reads  *read.Queue
	// answering is read-locked from the check for erased prefixes to the end of the answer.
	answering sync.RWMutex

	closing  atomic.Bool
	stop     chan struct{}
	watching sync.WaitGroup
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
		s, err = open(folder, log.MachineClocks(), config, client)
		if err == nil {
			return s, nil
		}
		err = errors.Join(err, folder.Close())
	}
	return nil, refusal(dir, err)
}

func open(d device.Device, machine func() format.Moment, config Config, client Client) (*Store, error) {
	if client.Read == nil {
		client.Read = func(time.Duration) {}
	}
	reads := read.New(d)
	logs, err := log.Open(d, machine, config.forLog(), cmp.Or(client.Log, slog.New(slog.DiscardHandler)), reads)
	if err != nil {
		return nil, err
	}
	s := &Store{device: d, client: client, log: logs, reads: reads, stop: make(chan struct{})}
	reads.Start(read.Host{Locate: logs.Locate, Answer: s.answerWaiting, Took: client.Read, Failed: logs.ReadFailed})
	s.watching.Go(s.watchDevice)
	return s, nil
}

// watchDevice keeps a device that has stopped answering from holding up Interests.
func (s *Store) watchDevice() {
	ticker := time.NewTicker(log.Tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.reads.Expire(log.Tick, s.log.View().Now)
			s.log.CheckWriter()
		case <-s.stop:
			return
		}
	}
}

// Offer hands a pool a copy of Data that has just arrived, whose name has this
// ID. It replaces what the store had of that name. If the device is behind or
// failing, or the write budget is spent, the packet is skipped and counted. A packet
// that is skipped, or that has no pool with a budget, still retires the older one.
func (s *Store) Offer(pool int, id chunking.ID, wire []byte) { s.log.Offer(pool, id, wire) }

// Touch tells a pool that RAM has served a chunk, which keeps the copy on flash recent.
func (s *Store) Touch(pool int, id chunking.ID) { s.log.Touch(pool, id) }

// Reconfigure applies new settings. A pool that shrinks keeps its newest
// content, and gives the rest up in the background.
func (s *Store) Reconfigure(config Config) error { return s.log.Reconfigure(config.forLog()) }

// Erase makes everything under a prefix a miss from now on. What arrives later
// is stored as usual. Erase waits for the device: when it returns nil, the
// erasure outlasts any restart. The records are then overwritten in the
// background, and until that is done [Stats] still counts them.
func (s *Store) Erase(prefix ndn.Name) error {
	err := s.log.Erase(prefix)
	// Readers may be delivering answers that they had checked before.
	s.answering.Lock()
	defer s.answering.Unlock()
	return err
}

// Close writes out what was offered, answers every pending Fetch and releases
// the folder. Later calls to the store find nothing and keep nothing. A failure
// to write is logged like any other, and costs only what was not on disk yet.
func (s *Store) Close() error {
	if s.closing.Swap(true) {
		return nil
	}
	close(s.stop)
	done := make(chan struct{})
	go func() {
		s.watching.Go(s.log.Close)
		s.reads.Close()
		s.watching.Wait()
		close(done)
	}()
	select {
	case <-done:
		return s.device.Close()
	case <-time.After(closeTimeout):
		// The folder stays locked, since a write may still land in it.
		s.reads.Expire(read.Timeout, s.log.View().Now)
		return errors.New("the flash device does not answer; the next start will recover the store")
	}
}
