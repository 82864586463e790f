package plan

import (
	"container/list"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/analysis/trace"
)

type records []trace.Record

func (r *records) Next() (trace.Record, error) {
	if len(*r) == 0 {
		return trace.Record{}, io.EOF
	}
	record := (*r)[0]
	*r = (*r)[1:]
	return record, nil
}

// zipfRanks draws from 10,000 objects with exponent 0.8.
func zipfRanks(t *testing.T, count int) []uint64 {
	t.Helper()
	sampler, err := model.NewZipfSampler(1e4, 0.8)
	if err != nil {
		t.Fatal(err)
	}
	rng, ranks := rand.New(rand.NewPCG(1, 2)), make([]uint64, count)
	for i := range ranks {
		ranks[i] = sampler.Rank(rng)
	}
	return ranks
}

func zipfTrace(t *testing.T, count int, size func(rank uint64) int64) records {
	var r records
	for _, rank := range zipfRanks(t, count) {
		r = append(r, trace.Record{Name: strconv.AppendUint(nil, rank, 10), Size: size(rank)})
	}
	return r
}

func realLRU(r records, capacity int64) Ratios {
	order, places := list.New(), map[string]*list.Element{}
	var hits, hitBytes, bytes, used int64
	for _, record := range r {
		bytes += record.Size
		if place, ok := places[string(record.Name)]; ok {
			order.MoveToFront(place)
			hits, hitBytes = hits+1, hitBytes+record.Size
			continue
		}
		places[string(record.Name)] = order.PushFront(record)
		for used += record.Size; used > capacity; {
			oldest := order.Remove(order.Back()).(trace.Record)
			delete(places, string(oldest.Name))
			used -= oldest.Size
		}
	}
	return Ratios{float64(hits) / float64(len(r)), float64(hitBytes) / float64(bytes)}
}

func TestReplayIsWithinAPointOfARealCacheWithObjectsOfAnySize(t *testing.T) {
	r := zipfTrace(t, 100_000, func(rank uint64) int64 {
		if rank%2000 == 1999 {
			return 1e9 // too large for one request of the estimator
		}
		return [...]int64{100, 50e3, 1e6, 4e6}[rank%4]
	})
	got, err := with(t, Hit{}, "capacity: 6GB").Replay(new(r))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "requests", float64(got.Requests), 100_000, 0)
	near(t, "hit ratio", got.HitRatio, realLRU(r, 6e9).HitRatio, 0.01)
	near(t, "byte hit ratio", got.ByteHitRatio, realLRU(r, 6e9).ByteHitRatio, 0.01)
	double := got.WhatIf[len(got.WhatIf)-5]
	near(t, "twice the capacity", double.HitRatio, realLRU(r, int64(double.Capacity)).HitRatio, 0.01)

	got, err = with(t, Hit{}, "capacity: 1000").Replay(new(r))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "che, counting objects", got.Models[live.Che].HitRatio, 0.43666, 0.01)
}

func TestReplayRefusesWhatItWouldIgnore(t *testing.T) {
	for keys, want := range map[string]string{
		"capacity: 10, capacity2: 10": "--fit", "capacity: 10, policy: fifo": "--fit", "capacity: 10, zipf: 1": "--fit",
		"capacity: 10, policy: lur": `did you mean "lru"?`,
		"policy: lru":               "capacity is missing", "capacity: 1GB": "no sizes", "capacity: 10": "has 20 requests: too few",
	} {
		r := zipfTrace(t, 20, func(uint64) int64 { return 0 })
		if _, err := with(t, Hit{}, keys).Replay(&r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", keys, err, want)
		}
	}
}

func TestFitRecoversTheLawOfATrace(t *testing.T) {
	r := zipfTrace(t, 100_000, func(uint64) int64 { return 5e6 })
	w, err := Workload{}.Fit(&r)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "exponent", *w.Zipf, 0.8, 0.03)
	near(t, "objects", w.Objects, 1e4, 1000)
	near(t, "size", float64(w.ObjectSize), 5e6, 1e3)
}

func TestPlanFromADaemonKeepsItsClassesAndBudgets(t *testing.T) {
	const charge = 1100
	estimator := live.New(live.Config{
		Pools: []analysis.Pool{{Memory: 100 * charge}, {Memory: 1000 * charge, Shared: true}, {Memory: 1e9}},
		Classes: []analysis.Class{
			{Name: "shared", Pool: 1}, {Name: "own"}, {Name: "out", Pool: analysis.NoPool}, {Name: "idle", Pool: 2},
		},
	})
	observe := func() (q Hit, err error) {
		q.Workload, q.Capacity, err = q.Observed(estimator.Snapshot())
		return q, err
	}
	if _, err := observe(); !strings.Contains(fmt.Sprint(err), "too little traffic") {
		t.Errorf("before any request the error is %v", err)
	}

	now := time.Unix(0, 0)
	for i, rank := range zipfRanks(t, 150_000) {
		class := uint64(i % 3)
		key := rand.NewPCG(rank, class).Uint64()
		estimator.Observe(now, []analysis.Request{{Key: key, Object: key, Size: 1000, Charge: [...]uint16{charge, charge, 0}[class], Class: uint8(class)}})
	}
	estimator.Refresh(now.Add(10 * time.Second)) // a sixth of the window
	q, err := observe()
	if err != nil {
		t.Fatal(err)
	}
	near(t, "requests a second", q.Rate, 15_000, 1)
	r := solve(t, q, "")
	near(t, "classes", float64(len(r.Classes)), 3, 0)
	for i, want := range []float64{0.436660, 0.156625, 0} {
		near(t, r.Classes[i].Name, r.Classes[i].HitRatio, want, 0.03)
	}
	near(t, "all", r.HitRatio, (0.436660+0.156625)/3, 0.02)
	near(t, "bytes, with objects of one size", r.ByteHitRatio, r.HitRatio, 1e-3)
	larger := solve(t, q, "capacity: 2MB").Classes
	near(t, "more memory goes to the shared class", larger[0].Occupancy, 2e6-100*charge, 1)
	near(t, "and none to the one with a budget", larger[1].Occupancy, 100*charge, 1)
}
