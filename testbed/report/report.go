package report

import (
	"fmt"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/testbed/load"
)

// Run is the outcome of one scenario, over its measured phase.
type Run struct {
	Scenario string `json:"scenario"`
	// Settings are what a sweep changed, each as KEY=VALUE.
	Settings []string `json:"settings,omitempty"`
	About    string   `json:"about,omitempty"`
	// InProcess says that the daemons had no processes of their own.
	InProcess bool    `json:"in_process"`
	Levels    []Level `json:"levels"`
	Nodes     []Node  `json:"nodes"`
	File      *File   `json:"file,omitempty"`
	Users     Users   `json:"users"`
	Rows      []Row   `json:"rows"`
}

// Node describes one daemon.
type Node struct {
	Name  string `json:"name"`
	Level string `json:"level"`
	// Face and HTTP are its addresses.
	Face string `json:"face"`
	HTTP string `json:"http"`
	// Resident memory, before any traffic and at the end, is known on Linux only.
	IdleResidentBytes int64 `json:"idle_resident_bytes,omitempty"`
	ResidentBytes     int64 `json:"resident_bytes,omitempty"`
}

// File is a real file that went through the network intact.
type File struct {
	Path    string   `json:"path"`
	Name    ndn.Name `json:"name"`
	Bytes   int64    `json:"bytes"`
	SHA256  string   `json:"sha256"`
	Fetches []Fetch  `json:"fetches"`
}

// Fetch is one reading of a [File].
type Fetch struct {
	Node     string  `json:"node"`
	Seconds  float64 `json:"seconds"`
	Segments int64   `json:"segments"`
	// FromOrigin is how many segments the origin sent.
	FromOrigin int64 `json:"from_origin"`
}

// Users is what all users together saw.
type Users struct {
	// Count is the requests that were answered rightly.
	load.Count
	Failed  uint64  `json:"failed"`
	Wrong   uint64  `json:"wrong"`
	Retries uint64  `json:"retries"`
	Seconds float64 `json:"seconds"`
	// MeanLatency and MaxLatency are in seconds.
	MeanLatency float64 `json:"mean_latency_seconds"`
	MaxLatency  float64 `json:"max_latency_seconds"`
}

// Scope is which requests a row covers, and which answers count as hits.
type Scope string

// The scopes.
const (
	// OneNode is what was looked up in a node's store, for users and for peers.
	OneNode Scope = "node"
	// WholeLevel is what reached a level, and was answered by any of its nodes.
	WholeLevel Scope = "level"
	// Local is what reached a level of peers, and was answered by the node asked.
	Local Scope = "local"
	// Network is what the users asked for, and the origin did not have to serve.
	Network Scope = "network"
)

// Source is where a hit ratio comes from.
type Source string

// The sources. All but the first and last are the daemons' live predictions.
const (
	Measured Source = "measured"
	Che      Source = "che"
	Reuse    Source = "reuse"
	OPC      Source = "opc"
	LFU      Source = "lfu"
	Offline  Source = "offline"
)

func sources() []Source { return []Source{Measured, Che, Reuse, OPC, LFU, Offline} }

// AllClasses is the class of the rows that sum the others.
const AllClasses = live.All

// Row sets the models beside the measurement, for the same requests.
type Row struct {
	Scope    Scope   `json:"scope"`
	Level    string  `json:"level,omitempty"`
	Node     string  `json:"node,omitempty"`
	Class    string  `json:"class"`
	Requests float64 `json:"requests"`
	Bytes    float64 `json:"bytes"`
	// A model that does not apply is absent.
	HitRatio     map[Source]float64 `json:"hit_ratio"`
	ByteHitRatio map[Source]float64 `json:"byte_hit_ratio"`
}

// Err reports requests that failed, or got wrong bytes.
func (r *Run) Err() error {
	if r.Users.Failed+r.Users.Wrong == 0 {
		return nil
	}
	return fmt.Errorf("%d requests got no Data, and %d got wrong bytes", r.Users.Failed, r.Users.Wrong)
}
