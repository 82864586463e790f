package store

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/ndn"
)

// BenchmarkPolicies measures the store alone. Compare policies within one run.
func BenchmarkPolicies(b *testing.B) {
	for _, chunks := range []int{1, 100} {
		for _, policy := range allPolicies() {
			b.Run(fmt.Sprintf("hit/%d-chunk objects/%s", chunks, policy), func(b *testing.B) { benchmarkHits(b, policy, chunks) })
		}
		for _, policy := range allPolicies() {
			b.Run(fmt.Sprintf("miss/%d-chunk objects/%s", chunks, policy), func(b *testing.B) { benchmarkMisses(b, policy, chunks) })
		}
	}
}

// benchmarkPackets returns 10,000 packets, with the objects in random order.
func benchmarkPackets(chunks int) (wires [][]byte, packets []ndn.Data) {
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(10_000 / chunks) {
		for f, n := newFile("f", i, chunks), 0; n < chunks; n++ {
			wire, d := packetOf(f.segment(n), f.final())
			wires, packets = append(wires, wire), append(packets, d)
		}
	}
	return wires, packets
}

func benchmarkHits(b *testing.B, policy Policy, chunks int) {
	s := newStore(b, policy, 1<<30)
	wires, packets := benchmarkPackets(chunks)
	for i := range wires {
		s.Insert(start, wires[i], &packets[i], 0)
	}
	var hits [16]Hit
	var interest ndn.Interest
	for i := 0; b.Loop(); i++ {
		interest.Name = packets[i%len(packets)].Name
		if s.Find(start, &interest, &hits[i%len(hits)]) != Found {
			b.Fatal("a miss")
		}
		if i%len(hits) == len(hits)-1 {
			s.Touch(hits[:])
		}
	}
}

func benchmarkMisses(b *testing.B, policy Policy, chunks int) {
	s := newStore(b, policy, 4<<20)
	wires, packets := benchmarkPackets(chunks)
	for i := 0; b.Loop(); i++ {
		s.Insert(start, wires[i%len(wires)], &packets[i%len(wires)], 0)
	}
}
