package plan

import (
	"cmp"
	"errors"
	"math"

	"github.com/chestore/chestore/analysis/model"
)

// Cost asks which size of level-1 LRU cache makes memory and bandwidth cost
// least (Roberts and Sbihi, "Exploring the Memory-Bandwidth Tradeoff in an
// Information-Centric Network"). The workload's traffic is the busy-period
// total of all sites. Prices are per month, in any one currency.
type Cost struct {
	Workload       `yaml:",inline"`
	Sites          int     `yaml:"sites"`
	BandwidthPrice float64 `yaml:"bandwidth_price"` // k_b, per Mb/s between the levels
	ServingPrice   float64 `yaml:"serving_price"`   // k_s, per Mb/s that level 2 serves
	MemoryPrice    float64 `yaml:"memory_price"`    // k_m, per GB
	// BandwidthExponent below 1 gives economies of scale: a link costs its price
	// times its Mb/s to this power.
	BandwidthExponent float64 `yaml:"bandwidth_exponent"`
	// Gamma, if given, replaces the bandwidth price with the one that has this Γ.
	Gamma float64 `yaml:"gamma"`
	// Target is the byte hit ratio of both levels together, which sizes level 2.
	Target    float64  `yaml:"target"`
	Peers     int      `yaml:"peers"`      // sites in a group; 1 compares no peering
	PeerPrice float64  `yaml:"peer_price"` // k'_b over k_b, for traffic between peers
	Capacity  Capacity `yaml:"capacity"`   // a size to price beside the optimum
}

// DefaultCost returns the paper's network and prices, with no workload.
func DefaultCost() Cost {
	return Cost{Sites: 100, BandwidthPrice: 15, MemoryPrice: 0.15, BandwidthExponent: 1, Target: 1, Peers: 10, PeerPrice: 0.1}
}

// CostResult is the answer to a [Cost].
type CostResult struct {
	// Gamma is Γ: the cost of bandwidth with no cache, over that of holding the
	// whole catalogue at every site.
	Gamma float64 `json:"gamma"`
	// Optimum is that of sites that work alone.
	Optimum Design `json:"optimum"`
	// Peered has the optimum of each scheme of peering.
	Peered []Design `json:"peered,omitempty"`
	// Given is the design with the capacity that was asked about.
	Given *Design `json:"given,omitempty"`
}

// A Design is a choice of scheme and size, and what it costs a month.
type Design struct {
	Scheme        string  `json:"scheme"`
	Capacity      float64 `json:"capacity"`       // bytes at each site
	Capacity2     float64 `json:"capacity2"`      // bytes at level 2
	ByteHitRatio  float64 `json:"byte_hit_ratio"` // θ, of level 1 with its peers
	BandwidthCost float64 `json:"bandwidth_cost"`
	MemoryCost    float64 `json:"memory_cost"`
	Cost          float64 `json:"cost"` // Δ
	// Normalized is δ: the cost without level 2's memory, over that of holding
	// the whole catalogue at every site.
	Normalized float64 `json:"normalized"`
}

const (
	independent = "independent"
	// cooperativeBound is the paper's equation 7: cooperative peers with as
	// little memory as load sharing needs.
	cooperativeBound = "cooperative-bound"
)

// market is a checked [Cost].
type market struct {
	Cost
	demand     demand
	requests   model.Popularity
	mbps       float64
	fullMemory float64 // the cost of the whole catalogue at every site
}

func (q Cost) market() (market, error) {
	d, err := q.demand()
	switch {
	case err != nil:
		return market{}, err
	case d.unit != InBytes:
		return market{}, errors.New("memory is priced by the byte: want an object_size")
	case !d.timed && q.Gamma == 0:
		return market{}, errors.New("traffic is missing: want the busy-period total of all sites, such as 1Tb/s, or a gamma")
	}
	const most = 1e15
	m := market{Cost: q, demand: d, requests: d.coarse().all()}
	m.mbps = m.requests.Traffic() / float64(Mbps)
	m.fullMemory = m.memoryCost(float64(q.Sites) * m.requests.Volume())
	if q.Gamma != 0 {
		m.BandwidthPrice, m.ServingPrice = q.Gamma*m.fullMemory/math.Pow(m.mbps, q.BandwidthExponent), 0
	}
	return m, cmp.Or(
		within("sites", float64(q.Sites), 1, 1e9), within("peers", float64(q.Peers), 1, 1e6),
		within("bandwidth_price", q.BandwidthPrice, 0, most), within("serving_price", q.ServingPrice, 0, most),
		within("memory_price", q.MemoryPrice, 1/most, most), within("peer_price", q.PeerPrice, 0, most),
		within("bandwidth_exponent", q.BandwidthExponent, 0.1, 2), within("gamma", q.Gamma, 0, most), within("target", q.Target, 0, 1),
	)
}

// Solve answers the question.
func (q Cost) Solve() (CostResult, error) {
	m, err := q.market()
	if err != nil {
		return CostResult{}, err
	}
	result := CostResult{Gamma: m.linkCost(1) / m.fullMemory, Optimum: m.optimum(independent)}
	for _, scheme := range m.schemes()[1:] {
		result.Peered = append(result.Peered, m.optimum(scheme))
	}
	if q.Capacity.given {
		capacity, err := m.demand.amount("capacity", q.Capacity)
		if err != nil {
			return CostResult{}, err
		}
		result.Given = new(m.design(independent, capacity))
	}
	return result, nil
}

// groupSize is the number of peers, who cannot outnumber the sites.
func (m market) groupSize() int { return min(m.Peers, m.Sites) }

func (m market) schemes() []string {
	if m.groupSize() == 1 {
		return []string{independent}
	}
	return []string{independent, loadSharing, cooperative, cooperativeBound}
}

// linkCost is the cost of carrying a share of the traffic between the levels.
func (m market) linkCost(share float64) float64 {
	return m.BandwidthPrice * math.Pow(m.mbps*max(share, 0), m.BandwidthExponent)
}

func (m market) memoryCost(bytes float64) float64 { return m.MemoryPrice * bytes / 1e9 }

// design prices one scheme at one size: the paper's equations 4 to 7.
func (m market) design(scheme string, capacity float64) Design {
	lru := cache{policy: model.LRU, pooled: 1}
	foreign := 1 - 1/float64(m.groupSize()) // the share of the chunks that a peer owns
	var s state
	var toPeers float64
	switch scheme {
	case independent:
		s = lru.fill(m.requests, capacity)
	case loadSharing:
		s, toPeers = lru.grouped(loadSharing, m.groupSize()).fill(m.requests, capacity), foreign
	case cooperative:
		s = lru.grouped(cooperative, m.groupSize()).fill(m.requests, capacity)
		toPeers = foreign * (1 - m.requests.At(model.LRU, s.time).ByteHitRatio)
	case cooperativeBound:
		s = lru.grouped(loadSharing, m.groupSize()).fill(m.requests, capacity)
		toPeers = foreign * (1 - m.requests.Cache(model.LRU, capacity).ByteHitRatio)
	}
	d := Design{Scheme: scheme, Capacity: capacity, ByteHitRatio: s.serve(m.requests).ByteHitRatio}
	d.Capacity2 = lru.capacityBehind(d.ByteHitRatio, s.misses(m.requests), m.Target)
	missed := 1 - d.ByteHitRatio
	d.BandwidthCost = m.linkCost(missed) + m.PeerPrice*m.linkCost(toPeers) + m.ServingPrice*m.mbps*missed
	level1 := m.memoryCost(float64(m.Sites) * capacity)
	d.MemoryCost = level1 + m.memoryCost(d.Capacity2)
	d.Cost, d.Normalized = d.BandwidthCost+d.MemoryCost, (d.BandwidthCost+level1)/m.fullMemory
	return d
}

// optimum scans the whole range, since the cost may dip more than once, and
// then looks ever closer around the best size so far.
func (m market) optimum(scheme string) Design {
	volume := m.requests.Volume()
	best := m.design(scheme, 0)
	try := func(capacity float64) {
		if d := m.design(scheme, min(capacity, volume)); d.Cost < best.Cost {
			best = d
		}
	}
	const step = 2.0
	// A cache whose memory is under a millionth of the cost is as good as free.
	for capacity := volume; capacity >= 1 && m.fullMemory*capacity/volume > 1e-6*best.Cost; capacity /= step {
		try(capacity)
	}
	for factor := math.Sqrt(step); factor > 1.0005 && best.Capacity > 0; factor = math.Sqrt(factor) {
		around := best.Capacity
		try(around * factor)
		try(around / factor)
	}
	return best
}
