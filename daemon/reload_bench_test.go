package daemon

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

const benchPackets, benchSites, benchWindow = 1_000_000, 10_000, 64

// classesOver spreads ten classes over every site, or over ten regions that hold them all.
func classesOver(prefixes int) []config.Class {
	classes := make([]config.Class, 10)
	for i := range prefixes {
		prefix := fmt.Sprintf("/region%d/site%d", i%10, i)
		if prefixes == len(classes) {
			prefix = fmt.Sprint("/region", i)
		}
		class := &classes[i%10]
		class.Name, class.Memory, class.Prefixes = fmt.Sprint("of", prefixes, "-", i%10), 60<<20, append(class.Prefixes, name(prefix))
	}
	return classes
}

// window is the Interests for some packets, as one write.
func window(packet func() int) (wire []byte) {
	for range benchWindow {
		n := packet()
		wire = (&ndn.Interest{Name: name(fmt.Sprintf("/region%d/site%d/%d", n%10, n%benchSites, n)), Nonce: rand.Uint32()}).Append(wire)
	}
	return wire
}

// BenchmarkReload changes the classes of a million packets, in memory and on flash,
// between 10 prefixes and 10,000. It reports the longest wait for a hit meanwhile,
// and what a hit costs with the many prefixes against the few.
func BenchmarkReload(b *testing.B) {
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	origin := client.New(client.Serve(func(dst []byte, i *ndn.Interest) []byte {
		return (&ndn.Data{Name: i.Name, Content: make([]byte, 100)}).Append(dst, ndn.DigestSigner{})
	}), nil)
	defer origin.Close()
	upstream, err := origin.Listen(face.URI{Scheme: "tcp", Address: "127.0.0.1:0"})
	check(err)
	c := testConfig()
	c.Memory, c.Flash, c.FlashDir, c.Upstream = 640<<20, 1<<30, b.TempDir(), []config.Upstream{{Link: config.Link{URI: upstream}}}
	d, err := Start(c, Options{})
	check(err)
	defer func() { check(d.Close()) }()
	conn, err := net.Dial("tcp", d.Addresses().Listen[0].Address)
	check(err)
	defer func() { check(conn.Close()) }()
	in := bufio.NewReaderSize(conn, 1<<16)
	exchange := func(interests []byte) time.Duration {
		start := time.Now()
		_, err := conn.Write(interests)
		for i := 0; i < benchWindow && err == nil; i++ {
			_, err = readFrame(in)
		}
		check(err)
		return time.Since(start)
	}
	for next := 0; next < benchPackets; {
		exchange(window(func() int { next++; return next - 1 }))
	}
	var hits [][]byte
	for range 5000 {
		hits = append(hits, window(func() int { return rand.IntN(benchPackets) }))
	}

	var longest time.Duration
	costWith := func(prefixes int) (took time.Duration) {
		c.Classes = classesOver(prefixes)
		reloaded := make(chan error, 1)
		go func() { reloaded <- d.Reload(c) }()
		for i := 0; len(reloaded) == 0; i++ {
			longest = max(longest, exchange(hits[i%len(hits)]))
		}
		check(<-reloaded)
		for _, interests := range hits {
			took += exchange(interests)
		}
		return took
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, float64(costWith(benchSites))/float64(costWith(10)))
	}
	if held := d.summary().Memory.Packets; held != benchPackets {
		b.Fatalf("memory holds %d packets", held)
	}
	slices.Sort(ratios)
	b.ReportMetric(longest.Seconds()*1000, "ms-longest-wait")
	b.ReportMetric(ratios[len(ratios)/2], "many/few")
}
