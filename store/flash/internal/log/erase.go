package log

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// ErrTooManyErasures means that earlier erasures must be swept before another fits in the header.
var ErrTooManyErasures = errors.New("too many erased prefixes are still being swept from flash; try later, or erase a shorter prefix")

// tombstones maps erased prefixes to when they were erased. A map is replaced,
// never changed, so it can be used after the mutex is released.
type tombstones map[string]time.Duration

// cover reports whether a packet has been erased since it arrived.
func (t tombstones) cover(name ndn.Name, arrival time.Duration) bool {
	for rest := name; len(t) > 0; _, rest = rest.First() {
		if erased, ok := t[string(name[:len(name)-len(rest)])]; ok && arrival < erased {
			return true
		}
		if len(rest) == 0 {
			break
		}
	}
	return false
}

func (t tombstones) coverRecord(record format.Record) bool {
	if len(t) == 0 {
		return false
	}
	name, _ := record.Name()
	return t.cover(name, record.Arrival)
}

// Erase makes everything under a prefix a miss from now on, and waits until that outlasts a restart.
func (s *Store) Erase(prefix ndn.Name) error {
	if err := s.addTombstone(string(prefix)); err != nil {
		return err
	}
	s.nudge()
	if err := s.saveHeader(); err != nil {
		s.writeFailed(err)
		return fmt.Errorf("the erasure holds for now, but may not outlast a restart: %w", err)
	}
	return nil
}

func (s *Store) addTombstone(prefix string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.New("the flash store is closed")
	}
	const each = 10 // bytes of the header for a tombstone, beside its prefix
	next, size := tombstones{prefix: s.clock.tick()}, len(prefix)+each
	for other, when := range s.erased {
		if !strings.HasPrefix(other, prefix) {
			next[other], size = when, size+len(other)+each
		}
	}
	// Both copies of the header must fit in what the budget holds back.
	if int64(size) > min(11<<10+s.config.Total()/4096, format.MaxHeader-format.Block) {
		return ErrTooManyErasures
	}
	s.erased = next
	return nil
}
