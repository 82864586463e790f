package flashtest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

func TestKillsAndDamageLeaveAWarmStoreAndNoWrongByte(t *testing.T) {
	t.Parallel()
	folders, rounds := 1, 3
	if long {
		folders, rounds = 4, 50
	}
	var running sync.WaitGroup
	for folder := range folders {
		running.Go(func() {
			t.Run(fmt.Sprint(folder), func(t *testing.T) { killRounds(t, rounds, rand.New(rand.NewPCG(1, uint64(folder)))) })
		})
	}
	running.Wait()
}

func killRounds(t *testing.T, rounds int, rng *rand.Rand) {
	const budget = 16 << 20
	s, worst, evictions := newSite(t), 1.0, int64(0)
	start := func(round int) {
		s.serveFlash("256KiB", "16MiB", "--policy", []string{"lru", "opc"}[round%2])
		s.awaitRecovery()
	}
	start(0)
	for round := range rounds {
		s.readMarked(round)
		cached := time.Now()
		stopSteady := s.background(s.consumer(churn(rng), func(c *load.Config) { c.Rate = 200 }), load.Limit{})
		rush := s.consumer(churn(rng), nil)
		time.Sleep(time.Until(cached.Add(5 * time.Second))) // the age from which a packet must survive
		evictions += s.status().Flash.Evictions
		// A rush, so that the kill finds the writer at work.
		stopRush, rushed := s.background(rush, load.Limit{Requests: 1000}), time.Now()
		for at := 100 + rng.Uint64N(800); rush.Progress() < at && time.Since(rushed) < time.Second; {
			time.Sleep(100 * time.Microsecond)
		}
		s.kill()
		stopSteady()
		stopRush()
		if used := s.diskUse(); used > budget {
			t.Fatalf("round %d: the folder takes %d bytes", round, used)
		}
		if round%3 == 1 {
			s.damage(rng)
		}
		start(round + 1)
		worst = min(worst, s.readMarked(round))
		if worst < 0.95 {
			t.Fatalf("round %d: %.3f of what was cached 5 seconds before the kill is a hit", round, worst)
		}
	}
	s.readMarked(rounds)
	check(t, s.Stop(syscall.SIGTERM))
	start(0)
	if ratio := s.readMarked(rounds); ratio != 1 {
		t.Errorf("%.3f is a hit after a clean stop", ratio)
	}
	t.Logf("%d kills, at least %d evictions; the worst round kept %.4f", rounds, evictions, worst)
}

// readMarked reads the chunks that belong to a round, and returns their hit ratio.
func (s *site) readMarked(round int) float64 {
	class := workload.Class{Name: fmt.Sprint("round", round), Objects: 100, Size: 4000, Loop: true}
	c := s.consumer(workload.Spec{Chunk: 1000, Class: class}, nil)
	defer c.Close()
	return s.run(c, load.Limit{Requests: 400}).HitRatio
}

// churn reads what earlier rounds left, and enough else to keep the log turning.
func churn(rng *rand.Rand) workload.Spec {
	return workload.Spec{Seed: rng.Uint64(), Chunk: 4000, Class: workload.Class{Objects: 5000, Zipf: 0.8, Size: 100, MaxSize: 20_000}}
}

// damage flips bits in regions and in one header, and tears the newest region's last write.
func (s *site) damage(rng *rand.Rand) {
	change := func(name string, f func([]byte) []byte) {
		b, err := os.ReadFile(name)
		check(s.t, err)
		if len(b) > 0 {
			check(s.t, os.WriteFile(name, f(b), 0o600))
		}
	}
	flip := func(name string, within int) {
		change(name, func(b []byte) []byte {
			b[rng.IntN(min(within, len(b)))] ^= 1 << rng.IntN(8)
			return b
		})
	}
	regions := s.regions()
	for range 8 {
		flip(regions[rng.IntN(len(regions))], 1<<30)
	}
	flip(filepath.Join(s.dir, []string{"header.a", "header.b"}[rng.IntN(2)]), 80)
	change(regions[len(regions)-1], func(b []byte) []byte {
		b = b[:len(b)-rng.IntN(min(len(b), 6000))]
		for i := max(len(b)-700, 0); i < len(b); i++ {
			b[i] = byte(rng.Uint32())
		}
		return b
	})
}
