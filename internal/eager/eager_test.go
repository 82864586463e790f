package eager

import (
	"runtime"
	"sync"
	"testing"
)

func TestHoldersExcludeEachOtherWhetherTheySpinOrSleep(t *testing.T) {
	var shared RWMutex
	for name, locks := range map[string][2]sync.Locker{"Mutex": {new(Mutex), nil}, "RWMutex": {&shared, readLocker{&shared}}} {
		const workers, turns = 8, 200
		var count int
		var all sync.WaitGroup
		for range workers {
			all.Go(func() {
				for range turns {
					locks[0].Lock()
					before := count
					runtime.Gosched()
					count = before + 1
					locks[0].Unlock()
					if reader := locks[1]; reader != nil {
						reader.Lock()
						if count <= before {
							t.Errorf("%s: the count has gone back", name)
						}
						reader.Unlock()
					}
				}
			})
		}
		all.Wait()
		if count != workers*turns {
			t.Errorf("%s: %d turns were counted", name, count)
		}
	}
}

type readLocker struct{ *RWMutex }

func (r readLocker) Lock()   { r.RLock() }
func (r readLocker) Unlock() { r.RUnlock() }
