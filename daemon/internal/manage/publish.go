package manage

import (
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

const (
	// segmentSize leaves half of a packet to the name, as in NFD.
	segmentSize = ndn.MaxPacketSize / 2
	// freshness is what lets a segment answer MustBeFresh.
	freshness = time.Second
	// contentNack marks Data that holds an error in place of a dataset.
	contentNack = 3

	// The latest dataset is kept whatever its size, since it is no larger than
	// the table that it lists. Earlier ones are kept within these bounds.
	maxKept      = 256
	maxKeptBytes = 4 << 20
)

// serveDataset answers a request for a dataset with the first segment of a new
// version, and one that names a version and a segment with that segment.
func (s *Server) serveDataset(r request, list lister) ndn.Data {
	versioned, last := r.name.Last()
	if segment, ok := last.Number(); ok && last.Type == ndn.Segment {
		p := s.published.find(versioned)
		if p == nil || segment > p.lastSegment() {
			return r.reject(mgmt.Response{Code: 404, Text: "no such segment; ask for the dataset again"})
		}
		return p.segment(segment)
	}
	content, err := list(r)
	if err != nil {
		return r.reject(mgmt.Response{Code: 400, Text: err.Error()})
	}
	return s.published.add(r.now, r.name, content).segment(0)
}

func (r request) reject(response mgmt.Response) ndn.Data {
	data := r.respond(response)
	data.ContentType = contentNack
	return data
}

// publication is one version of a dataset. It never changes.
type publication struct {
	name    ndn.Name // ends in the version
	content []byte
}

func (p *publication) lastSegment() uint64 { return uint64(max(len(p.content)-1, 0) / segmentSize) }

func (p *publication) segment(n uint64) ndn.Data {
	final, _ := ndn.Name{}.AppendNumber(ndn.Segment, p.lastSegment()).First()
	rest := p.content[n*segmentSize:]
	return ndn.Data{
		Name: p.name.AppendNumber(ndn.Segment, n), Content: rest[:min(len(rest), segmentSize)],
		Freshness: freshness, FinalBlock: final,
	}
}

// publications keeps the recent datasets, so that a reader gets all of one
// version while the tables change. Some ask again even for the only segment.
type publications struct {
	mu      sync.Mutex
	version uint64
	kept    *simplelru.LRU[string, *publication]
	bytes   int
}

func newPublications() *publications {
	ps := new(publications)
	ps.kept, _ = simplelru.NewLRU(maxKept, func(_ string, p *publication) { ps.bytes -= p.size() }) // the size is valid
	return ps
}

func (p *publication) size() int { return len(p.name) + len(p.content) }

func (ps *publications) add(now time.Time, name ndn.Name, content []byte) *publication {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	ps.version = max(ps.version+1, uint64(now.UnixMilli()))
	p := &publication{name.AppendNumber(ndn.Version, ps.version), content}
	ps.kept.Add(string(p.name), p)
	ps.bytes += p.size()
	for ps.kept.Len() > 1 && ps.bytes > maxKeptBytes {
		ps.kept.RemoveOldest()
	}
	return p
}

func (ps *publications) find(versioned ndn.Name) *publication {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	p, _ := ps.kept.Get(string(versioned))
	return p
}
