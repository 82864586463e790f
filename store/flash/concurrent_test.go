package flash

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

func TestEveryFetchGetsOneRightAnswerWhileAllElseGoesOn(t *testing.T) {
	const size = 2000
	var unanswered, hits atomic.Int64
	answered := func(a Answer) {
		unanswered.Add(-1)
		if a.Result != store.Found {
			return
		}
		hits.Add(1)
		if !bytes.Equal(a.Wire, packet(a.Name, size, 0)) {
			t.Errorf("wrong bytes for %s", a.Name)
		}
	}
	s := must(Open(t.TempDir(), budget(2*mib), Client{Answered: func(batch []Answer) {
		for _, a := range batch {
			answered(a)
		}
	}}))(t)
	request := func(name ndn.Name) {
		unanswered.Add(1)
		if a := (Answer{}); !s.Fetch(time.Now(), parsed(t, ndn.Interest{Name: name}), &a) {
			answered(a)
			s.Release([]Answer{a})
			if a.Result != store.Found {
				s.Offer(0, chunking.Identify(name), packet(name, size, 0))
			}
		}
		s.Flush()
		s.Touch(0, chunking.Identify(name))
	}
	var users sync.WaitGroup
	for user := range uint64(4) {
		users.Go(func() {
			rng := rand.New(rand.NewPCG(user, 1))
			for round := range 40 {
				object := rng.IntN(20)
				for n := range 70 {
					request(segment(object, n))
				}
				if round%8 != 7 {
					continue
				}
				if err := errors.Join(s.Erase(objectName(object)), s.Reconfigure(budget((1+rng.Int64N(3))*mib))); err != nil {
					t.Error(err)
				}
			}
		})
	}
	users.Wait()
	check(t, s.Close())
	if stats := s.Stats(); unanswered.Load() != 0 || hits.Load() == 0 || stats.WriteErrors != 0 {
		t.Errorf("%d fetches are unanswered and %d hit; %+v", unanswered.Load(), hits.Load(), stats)
	}
}
