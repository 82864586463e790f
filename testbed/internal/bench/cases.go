package main

// traffic is what one forwarder is asked to do.
type traffic struct {
	transport string
	size      int // of a chunk
	// cached is the number of chunks that are asked for, evenly, once all are
	// in the store. With 0, no name is asked for twice.
	cached uint64
	// zipf, unless it is 0, makes the traffic a mix: the chunks are asked for by
	// popularity with this exponent, and the store holds only some of them.
	zipf float64
	// sequential makes the chunks those of one object, which is read in a loop.
	sequential bool
	// inFlight is over all faces together.
	inFlight, faces int
	// memory is chestore's budget, unless it is empty.
	memory string
}

func (t traffic) allHits() bool { return t.cached > 0 && t.zipf == 0 }

// variant is one way of running chestore.
type variant struct {
	name  string
	flags []string
	// change, if not nil, adjusts the case's traffic for this variant.
	change func(*traffic)
	// scrape names the variant, this or an earlier one, whose metrics are read
	// twenty times a second meanwhile.
	scrape string
}

// benchCase is a set of measurements that are to be compared with each other.
type benchCase struct {
	name string
	traffic
	// variants sets chestore against itself. Without any, it is set against
	// the other forwarders and the limit.
	variants []variant
}

// missWarmUp is enough requests to fill every store, so that each then evicts.
const missWarmUp = 200_000

func allCases() []benchCase {
	hits := func(transport string, size, inFlight int) traffic {
		return traffic{transport: transport, size: size, cached: 10_000, inFlight: inFlight, faces: 1}
	}
	big := []string{"--memory", "7GiB"}
	return []benchCase{
		{name: "mix, TCP, 1000 B", traffic: traffic{transport: "tcp", size: 1000, cached: 1_000_000, zipf: 0.8, inFlight: 64, faces: 1, memory: "96MB"}},
		{name: "hits, TCP, 1000 B", traffic: hits("tcp", 1000, 64)},
		{name: "hits, Unix, 1000 B", traffic: hits("unix", 1000, 64)},
		{name: "hits, TCP, 8000 B", traffic: hits("tcp", 8000, 64)},
		{name: "hits, UDP, 1000 B", traffic: hits("udp", 1000, 64)},
		{name: "misses, TCP, 1000 B", traffic: traffic{transport: "tcp", size: 1000, inFlight: 64, faces: 1, memory: "64MiB"}},
		{name: "one in flight, TCP", traffic: hits("tcp", 1000, 1)},
		{name: "one in flight, UDP", traffic: hits("udp", 1000, 1)},
		{name: "policy", traffic: hits("tcp", 1000, 64), variants: []variant{
			{name: "lru"},
			{name: "opc", flags: []string{"--policy", "opc"}},
			{name: "lfu", flags: []string{"--policy", "lfu"}},
		}},
		{name: "store size", traffic: hits("tcp", 1000, 64), variants: []variant{
			{name: "100,000 packets", flags: big, change: func(t *traffic) { t.cached = 100_000 }},
			{name: "5,000,000 packets", flags: big, change: func(t *traffic) { t.cached = 5_000_000 }},
		}},
		{name: "scrapes", traffic: traffic{transport: "tcp", size: 1000, cached: 1_000_000, inFlight: 1, faces: 1}, variants: []variant{
			{name: "none", flags: big},
			{name: "20 a second", flags: big, scrape: "20 a second"},
			{name: "of another daemon", flags: big, scrape: "none"},
		}},
		{name: "tier", traffic: traffic{transport: "tcp", size: 8000, cached: 25_000, sequential: true, inFlight: 64, faces: 1}, variants: []variant{
			{name: "memory", flags: big},
			{name: "flash", flags: []string{"--memory", "16MiB", "--flash", "1GiB", "--flash-dir", "flash"}},
		}},
		{name: "faces", traffic: hits("tcp", 1000, 0), variants: []variant{
			{name: "10, 8 in flight on each", change: func(t *traffic) { t.faces, t.inFlight = 10, 80 }},
			{name: "1,000, 8 in flight on each", change: func(t *traffic) { t.faces, t.inFlight = 1000, 8000 }},
		}},
	}
}
