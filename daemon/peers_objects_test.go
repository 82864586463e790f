package daemon

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// publishedFile is a source that serves one file as /file, in small segments.
func publishedFile(t *testing.T, segments int) (*source, []byte) {
	t.Helper()
	content, path := make([]byte, 200*segments), filepath.Join(t.TempDir(), "file")
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	publisher, err := chunking.NewPublisher(t.Context(), name("/file"), path, chunking.PublishOptions{ChunkSize: 200, Freshness: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(publisher.Close)
	return newSource(t, publisher.Respond), content
}

func TestAFileIsDiscoveredThroughAnyMemberAndSpreadsOverAll(t *testing.T) {
	const segments = 1600
	origin, content := publishedFile(t, segments)
	group := startGroup(t, 3, inMode(config.LoadSharing), origin.asDefault)
	for _, n := range group {
		var got bytes.Buffer
		if _, err := chunking.Fetch(t.Context(), n.address(), name("/file"), &got, chunking.FetchOptions{}); err != nil || !bytes.Equal(got.Bytes(), content) {
			t.Fatalf("fetched %d of %d bytes: %v", got.Len(), len(content), err)
		}
	}
	var held, misses int64
	for _, n := range group {
		s := n.summary()
		held, misses = held+s.Memory.Packets, misses+int64(s.Peers.Misses)
		if s.Memory.Packets < segments/10 {
			t.Errorf("a member holds only %d of %d segments", s.Memory.Packets, segments)
		}
	}
	// The rest is discovery, whose answers are fresh for only a moment.
	if held < segments || held > segments+10 || misses > segments+20 {
		t.Errorf("the group holds %d packets and fetched %d, want each of %d segments once", held, misses, segments)
	}
}

func TestADiscoveryIsAnsweredFromTheStoreOfItsOwner(t *testing.T) {
	eachMode(t, func(t *testing.T, mode config.Peering) {
		origin := newSource(t, func(dst []byte, i *ndn.Interest) []byte { return append(dst, chunk(i.Name.String()+"/v=1/seg=0")...) })
		group := startGroup(t, 3, inMode(mode), origin.asDefault)
		// The Interest's name and the Data's have different owners.
		prefix := nameThat(func(uri string) bool { return group[1].owns(uri) && group[2].owns(uri+"/v=1/seg=0") })
		for _, n := range group {
			app := n.app()
			app.express(ndn.Interest{Name: name(prefix), CanBePrefix: true})
			app.wantData(chunk(prefix + "/v=1/seg=0"))
		}
		if total := origin.asked.Load(); total != 1 {
			t.Errorf("the origin was asked %d times, want once", total)
		}
	})
}

// withRoomFor sizes the store for so many of the packets that [chunk] makes.
func withRoomFor(t *testing.T, policy store.Policy, packets int) func(*config.Config) {
	s, err := store.New(policy, store.Layout{})
	if err != nil {
		t.Fatal(err)
	}
	return func(c *config.Config) {
		c.Policy, c.Memory = policy, input.Size(packets*s.Charge(len(chunk("/film/seg=1000"))))
	}
}

// readAll asks for numbered names in order, a few at a time, and returns the
// share that the origin was spared.
func (p *neighbour) readAll(origin *source, format string, count int) float64 {
	p.t.Helper()
	const window = 8
	before := origin.asked.Load()
	for first := 0; first < count; first += window {
		for i := range window {
			p.ask(fmt.Sprintf(format, first+i))
		}
		for range window {
			if r := p.receive(); r.wire[0] != ndn.TypeData {
				p.t.Fatalf("got %s", r)
			}
		}
	}
	after := origin.asked.Load()
	return 1 - float64(after-before)/float64(count)
}

func TestOPCHoldsTheHeadOfEachOwnersShare(t *testing.T) {
	// The film is twice the group, so that each share, though uneven, exceeds its store.
	for policy, want := range map[store.Policy][2]float64{store.LRU: {0, 0}, store.OPC: {0.47, 0.5}} {
		origin, members := newSource(t, anything), 0
		group := startGroup(t, 3, inMode(config.LoadSharing), origin.asDefault, withRoomFor(t, policy, 240), func(c *config.Config) {
			members++
			c.Self.Scheme, c.Self.Address = "tcp", fmt.Sprint("member", members, ":6363")
		})
		group[0].app().readAll(origin, "/film/seg=%d", 1440)
		if ratio := group[1].app().readAll(origin, "/film/seg=%d", 1440); ratio < want[0] || ratio > want[1] {
			t.Errorf("under %s the second reading hit %.3f, want %v", policy, ratio, want)
		}
	}
}

func TestSeveralUpstreamsActAsOneLargeCache(t *testing.T) {
	// No core holds more than half of the names, and no edge holds many.
	const names = 600
	origin := newSource(t, anything)
	var cores []config.Upstream
	for range 3 {
		core := startNode(t, origin.asDefault, withRoomFor(t, store.LRU, names/2))
		cores = append(cores, config.Upstream{Link: config.Link{URI: core.address()}})
	}
	for i, want := range []float64{0, 1, 1} {
		edge := startNode(t, withRoomFor(t, store.LRU, 20), func(c *config.Config) { c.Upstream = slices.Concat(cores[i:], cores[:i]) })
		edge.waitForUpstreams()
		if ratio := edge.app().readAll(origin, "/web/%d", names); ratio != want {
			t.Errorf("the cores spared the origin %.3f of edge %d's requests, want %v", ratio, i, want)
		}
	}
}
