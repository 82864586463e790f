package flashtest

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

// The sides of a comparison take short turns, so that a change in the machine's
// speed touches them alike. A figure is the median over the rounds.
const turn = time.Second

// pages each take a read of their own.
var pages = workload.Spec{Class: workload.Class{Name: "pages", Objects: 20_000, Size: 8000, Loop: true}}

// films divides 32 objects of 16 MB among some readers.
func films(readers int) (shelves []workload.Spec) {
	for i := range readers {
		shelves = append(shelves, workload.Spec{Class: workload.Class{
			Name: "films" + strconv.Itoa(i), Objects: uint64(32 / readers), Size: 16e6, Loop: true,
		}})
	}
	return shelves
}

// stock returns a consumer for each of some looped workloads, once all of that hits.
func (s *site) stock(shelves ...workload.Spec) (consumers []*load.Consumer) {
	for _, shelf := range shelves {
		consumers = append(consumers, s.consumer(shelf, nil))
	}
	for missed := true; missed; time.Sleep(3 * time.Second) { // the device may have been behind
		missed = false
		for i, shelf := range shelves {
			lap := load.Limit{Requests: shelf.Objects * uint64(shelf.Size/workload.DefaultChunk)}
			missed = s.run(consumers[i], lap).HitRatio < 1 || missed
		}
	}
	return consumers
}

// onFlash starts a daemon that has little room in RAM.
func onFlash(b *testing.B) *site {
	s := newSite(b)
	s.serveFlash("16MB", "2GB")
	return s
}

// rounds gathers a benchmark's figures by their units.
type rounds map[string][]float64

func (r rounds) add(unit string, value float64) float64 {
	r[unit] = append(r[unit], value)
	return value
}

func (r rounds) report(b *testing.B) {
	for unit, values := range r {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], unit)
	}
}

// BenchmarkSequential compares readers served from flash with the same served
// from RAM, and with the device itself.
func BenchmarkSequential(b *testing.B) {
	for _, readers := range []int{1, 4, 16} {
		b.Run(strconv.Itoa(readers), func(b *testing.B) {
			ram, s := newSite(b), onFlash(b)
			ram.serve("--memory", "1GB")
			fromRAM, fromFlash := ram.stock(films(readers)...), s.stock(films(readers)...)
			figures, disk := rounds{}, newDisk(b)
			for b.Loop() {
				device := figures.add("device-MB/s", disk.keepBusy(s.regions(), os.O_RDONLY, (*os.File).ReadAt, func() { time.Sleep(turn) }))
				memory := ram.rate(figures, fromRAM, "RAM")
				figures.add("of-the-lower", s.rate(figures, fromFlash, "flash")/min(device, memory))
			}
			figures.report(b)
		})
	}
}

// runTogether gives the consumers one turn at the same time, and wants every request answered rightly.
func (s *site) runTogether(consumers ...*load.Consumer) []load.Result {
	results, errs := make([]load.Result, len(consumers)), make([]error, len(consumers))
	var running sync.WaitGroup
	for i, c := range consumers {
		running.Go(func() { results[i], errs[i] = c.Run(s.t.Context(), load.Limit{Duration: turn}) })
	}
	running.Wait()
	for i, result := range results {
		s.wantRight(result, errs[i])
	}
	return results
}

// rate runs the consumers together, and returns the megabytes a second that were hits.
func (s *site) rate(figures rounds, consumers []*load.Consumer, tier string) float64 {
	const cpu = "process_cpu_seconds_total"
	before, start := s.Metric(cpu), time.Now()
	results := s.runTogether(consumers...)
	took, chunks, hits := time.Since(start), 0.0, 0.0
	for _, result := range results {
		chunks, hits = chunks+float64(result.Requests), hits+float64(result.Requests)*result.HitRatio
	}
	figures.add(tier+"-CPU-µs/chunk", (s.Metric(cpu)-before)*1e6/chunks)
	return figures.add(tier+"-MB/s", hits*float64(workload.DefaultChunk)/took.Seconds()/1e6)
}

// BenchmarkRAMLatency takes the p99 of RAM hits three times: with nothing else to
// do, while the daemon also reads and writes flash, and while competing writes
// saturate the disk as well. Two daemons without flash are timed alongside. A quiet one
// gets only the hits, and shows how much of the rise is the machine's. A busy one
// gets all the same requests, and so differs in nothing but flash.
func BenchmarkRAMLatency(b *testing.B) {
	// Otherwise the competing writers, while they wait for the disk, hold up the consumers.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.NumCPU() + depth))
	s := onFlash(b)
	s.stock(pages)
	quiet, busy := newSite(b), newSite(b)
	quiet.serve()
	busy.serve("--memory", "16MB")
	figures, disk := rounds{}, newDisk(b)
	var files []string
	for i := range depth {
		files = append(files, filepath.Join(b.TempDir(), strconv.Itoa(i)))
	}
	p99 := func(disk string) float64 {
		hot := []*load.Consumer{s.hotConsumer(), quiet.hotConsumer(), busy.hotConsumer()}
		results := s.runTogether(hot...)
		for _, c := range hot {
			c.Close()
		}
		own := figures.add(disk+"-µs", 1e6*results[0].Latency.P99)
		figures.add(disk+"/quiet", own/figures.add(disk+"-quiet-µs", 1e6*results[1].Latency.P99))
		figures.add(disk+"/busy", own/figures.add(disk+"-busy-µs", 1e6*results[2].Latency.P99))
		return own
	}
	for round := uint64(1); b.Loop(); round++ {
		idle := p99("idle")
		stop, stopBusy := s.readAndWrite(round), busy.readAndWrite(round)
		used, saturated := p99("used"), 0.0
		figures.add("competing-MB/s", disk.keepBusy(files, os.O_WRONLY|os.O_CREATE, (*os.File).WriteAt, func() { saturated = p99("saturated") }))
		stop()
		stopBusy()
		figures.add("saturated/idle", saturated/idle)
		figures.add("saturated/used", saturated/used)
	}
	figures.report(b)
}

// readAndWrite asks for scattered pages and for new chunks, until it is stopped.
func (s *site) readAndWrite(seed uint64) (stop func()) {
	scattered := pages
	scattered.Seed, scattered.Loop = seed, false
	stopReads := s.background(s.consumer(scattered, paced), load.Limit{})
	stopWrites := s.background(s.consumer(workload.Spec{Seed: seed, Class: workload.Class{Objects: 1e9, Size: 8000}}, paced), load.Limit{})
	return func() {
		stopReads()
		stopWrites()
	}
}

func paced(c *load.Config) { c.Rate = 1000 }

// hotConsumer asks steadily for a few chunks that are in RAM.
func (s *site) hotConsumer() *load.Consumer {
	c := s.consumer(workload.Spec{Class: workload.Class{Name: "hot", Objects: 10, Loop: true}}, paced)
	s.run(c, load.Limit{Requests: 20})
	return c
}
