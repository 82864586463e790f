package daemon

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/store"
)

// editions is an origin whose every answer is new, and stale at once.
type editions struct {
	sync.Mutex
	count  int
	latest map[string][]byte
}

func (e *editions) respond(dst []byte, i *ndn.Interest) []byte {
	e.Lock()
	defer e.Unlock()
	e.count++
	data := ndn.Data{Name: i.Name, Content: fmt.Appendf(make([]byte, 4000), "%d", e.count)}
	e.latest[i.Name.String()] = data.Append(nil, ndn.DigestSigner{})
	return append(dst, e.latest[i.Name.String()]...)
}

func (e *editions) of(uri string) []byte {
	e.Lock()
	defer e.Unlock()
	return e.latest[uri]
}

func (e *editions) forget(uri string) {
	e.Lock()
	defer e.Unlock()
	delete(e.latest, uri)
}

func TestTheDaemonServesOnlyTheLatestPacketThatItAccepted(t *testing.T) {
	for seed, first := range policy.Names() {
		t.Run(first, func(t *testing.T) {
			rng, origin := rand.New(rand.NewPCG(uint64(seed), 0)), &editions{latest: map[string][]byte{}}
			n := startNode(t, withFlash(t.TempDir()), newSource(t, origin.respond).asDefault, func(c *config.Config) { c.Policy = store.Policy(first) })
			part := func() []ndn.Name { return []ndn.Name{name(fmt.Sprint("/", rng.IntN(4)))} }
			app, flashHits := n.app(), uint64(0)
			for range 3000 {
				uri := fmt.Sprintf("/%d/%d/seg=%d", rng.IntN(4), rng.IntN(1+rng.IntN(12)), rng.IntN(12))
				switch rng.IntN(200) {
				case 0:
					app.command(mgmt.Command("cs", "erase", mgmt.Parameters{Name: name(uri)}), 200)
					origin.forget(uri)
				case 1, 2:
					n.reload(func(c *config.Config) {
						c.Memory, c.FlashWritesPerDay = 48<<10, input.Size(rng.IntN(3)/2<<20)
						c.Classes = []config.Class{{Name: "own", Prefixes: part(), Memory: 24 << 10, Flash: 3 << 20}}
						if rng.IntN(2) == 0 {
							c.Classes = []config.Class{{Name: "passing", Prefixes: part(), Bypass: true}}
						}
					})
				case 3:
					flashHits += n.summary().Classes[0].Requests.FlashHit
					if err := n.Close(); err != nil {
						t.Fatal(err)
					}
					n = startNode(t, func(c *config.Config) { *c = n.config })
					app = n.app()
				}
				app.express(ndn.Interest{Name: name(uri), MustBeFresh: rng.IntN(4) == 0})
				if got := app.receive(); !bytes.Equal(got.wire, origin.of(uri)) {
					t.Fatalf("%s is not the latest of %s", got, uri)
				}
			}
			if flashHits < 100 {
				t.Errorf("only %d hits in flash were checked", flashHits)
			}
		})
	}
}
