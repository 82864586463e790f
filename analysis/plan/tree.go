package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/model"
)

// Tree asks what each level of a regular tree of caches does (Ardelius,
// Grönvall, Westberg and Arvidsson, "On the Effects of Caching in Access
// Aggregation Networks"). The workload is that of the clients of one node.
type Tree struct {
	Workload   `yaml:",inline"`
	Degree     int        `yaml:"degree"`
	Levels     int        `yaml:"levels"`
	Capacity   Capacity   `yaml:"capacity"`   // of every node
	Capacities []Capacity `yaml:"capacities"` // of each level's nodes, leaves first; replaces Capacity
	Policy     string     `yaml:"policy"`
	// Equation10 replaces Che's LRU with the paper's h = 1 − (1 − p)^C, which
	// leaves part of each cache empty.
	Equation10        bool      `yaml:"equation10"`
	ClientsEverywhere bool      `yaml:"clients_everywhere"` // not only at the leaves
	DeviceRate        Bandwidth `yaml:"device_rate"`        // what a node's flash device can read
	Peak              float64   `yaml:"peak"`               // the busiest load over the mean
}

// DefaultTree returns the paper's network, with no workload or capacity.
func DefaultTree() Tree { return Tree{Degree: 10, Levels: 3, Policy: "lru", Peak: 5} }

// TreeResult is the answer to a [Tree]. Its ratios are those of the whole tree.
type TreeResult struct {
	Ratios
	Unit Unit `json:"unit"`
	// Redundancy is the share of all that is stored which is a further copy.
	Redundancy float64 `json:"redundancy"`
	// Availability is the share of the catalogue that some node holds.
	Availability float64 `json:"availability"`
	// LoadUnit is "bytes/s" or "requests/s". Without an intensity it is
	// "relative": the clients of one node ask for 1.
	LoadUnit string      `json:"load_unit"`
	Levels   []TreeLevel `json:"levels"` // leaves first
}

// TreeLevel describes each node of one level.
type TreeLevel struct {
	Nodes     float64 `json:"nodes"`
	Capacity  float64 `json:"capacity"`
	Occupancy float64 `json:"occupancy"`
	Ratios
	Load     float64 `json:"load"`      // asked of it
	ReadRate float64 `json:"read_rate"` // served from its store
	LinkLoad float64 `json:"link_load"` // fetched from its parent
	// PeakDeviceUse is the read rate at peak over the device's; above 1, it is too slow.
	PeakDeviceUse float64 `json:"peak_device_use,omitempty"`
	// Redundancy is the share of this level's content that adds nothing to its
	// other nodes and the levels below.
	Redundancy float64 `json:"redundancy"`
}

// network is a checked [Tree].
type network struct {
	Tree
	demand demand
	cache  cache
}

func (q Tree) network() (network, error) {
	d, err := q.demand()
	if err != nil {
		return network{}, err
	}
	c, err := newCache(d, q.Policy)
	switch {
	case q.DeviceRate > 0 && (!d.timed || d.unit != InBytes):
		err = errors.New("device_rate needs the load in bytes: want an object_size, and traffic or rate")
	case q.Equation10 && err == nil:
		_, err = choose("policy for equation10", q.Policy, "lru")
	}
	return network{q, d, c}, cmp.Or(err, within("degree", float64(q.Degree), 1, 1e4),
		within("levels", float64(q.Levels), 1, maxListed), within("peak", q.Peak, 1, 1e3))
}

// Solve answers the question.
func (q Tree) Solve() (TreeResult, error) {
	n, err := q.network()
	if err != nil {
		return TreeResult{}, err
	}
	given := q.Capacities
	switch {
	case given == nil && q.Capacity.given:
		given = slices.Repeat([]Capacity{q.Capacity}, q.Levels)
	case given == nil:
		return TreeResult{}, ErrNoCapacity
	case len(given) != q.Levels:
		return TreeResult{}, fmt.Errorf("%d capacities for %d levels: want one for each", len(given), q.Levels)
	}
	capacities := make([]float64, q.Levels)
	for i, capacity := range given {
		capacities[i], err = n.demand.amount("capacity", capacity)
		if err != nil {
			return TreeResult{}, err
		}
	}
	return n.solve(capacities), nil
}

func (n network) solve(capacities []float64) TreeResult {
	clients := n.demand.all()
	result := TreeResult{Unit: n.demand.unit, LoadUnit: "relative"}
	perLoad := clients.Traffic()
	if n.demand.timed {
		result.LoadUnit, perLoad = map[Unit]string{InBytes: "bytes/s", InObjects: "requests/s"}[n.demand.unit], 1
	}
	copies := newCopies(clients)
	arriving, sources := clients, 0.0
	var misses model.Popularity
	for i, capacity := range capacities {
		nodes := math.Pow(float64(n.Degree), float64(n.Levels-1-i))
		if i > 0 {
			arriving = n.gather(misses, clients)
		}
		if i == 0 || n.ClientsEverywhere {
			sources += nodes
		}
		s := n.settle(arriving, capacity)
		out, load := s.serve(arriving), arriving.Traffic()/perLoad
		level := TreeLevel{
			Nodes: nodes, Capacity: capacity, Occupancy: out.Held, Ratios: Ratios{out.HitRatio, out.ByteHitRatio},
			Load: load, ReadRate: load * out.ByteHitRatio, LinkLoad: load * (1 - out.ByteHitRatio),
			Redundancy: copies.add(arriving, s, nodes),
		}
		if n.DeviceRate > 0 {
			level.PeakDeviceUse = level.ReadRate * n.Peak / float64(n.DeviceRate)
		}
		result.Levels, misses = append(result.Levels, level), s.misses(arriving)
	}
	result.HitRatio = 1 - misses.Requests()/(sources*clients.Requests())
	result.ByteHitRatio = 1 - misses.Traffic()/(sources*clients.Traffic())
	result.Redundancy, result.Availability = surplus(copies.stored, copies.distinct), copies.distinct/clients.Volume()
	return result
}

// gather returns the requests at the parent of nodes with these misses.
func (n network) gather(misses, clients model.Popularity) model.Popularity {
	arriving := misses.Scale(float64(n.Degree), 1)
	if n.ClientsEverywhere {
		for i, b := range clients {
			arriving[i].Rate += b.Rate
		}
	}
	return arriving
}

func (n network) settle(arriving model.Popularity, capacity float64) state {
	requests := arriving.Requests()
	if !n.Equation10 || requests == 0 || capacity == 0 {
		return n.cache.fill(arriving, capacity)
	}
	items := capacity * requests / arriving.Traffic()
	equation10 := func(b model.Bin, _ float64) (hit, held float64) {
		h := -math.Expm1(items * math.Log1p(-min(b.Rate/requests, 1)))
		return h, h
	}
	return state{cache: cache{policy: equation10, pooled: 1}}
}
