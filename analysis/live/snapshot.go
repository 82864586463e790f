package live

import (
	"time"

	"github.com/chestore/chestore/analysis"
)

// Snapshot is everything measured and predicted up to one moment. Ratios run
// from 0 to 1. What is not known is absent, and no number is NaN or infinite.
type Snapshot struct {
	Time          time.Time `json:"time"`
	WindowSeconds float64   `json:"window_seconds"`
	// CoveredSeconds is the time that the windows below really cover: less than
	// WindowSeconds after a start, and later up to a sixteenth more.
	CoveredSeconds float64 `json:"covered_seconds"`
	Policy         Policy  `json:"policy"`
	// Ready is false while there is too little to predict from.
	Ready bool `json:"ready"`
	// Skipped counts requests that the models did not study: most of a flood in
	// which everything hits, and any that came faster than they could work.
	// These are measured, and predicted to fare like the others of their class.
	Skipped uint64      `json:"skipped_requests"`
	All     Traffic     `json:"all"`
	Classes []Traffic   `json:"classes"`
	Pools   []PoolState `json:"pools"`
}

// Traffic is the account of one class, or of all.
type Traffic struct {
	Name string `json:"name"`
	// Total covers every request since the start. Its counts never go down.
	Total Period `json:"total"`
	// Window covers the latest requests.
	Window Period `json:"window"`
	// Occupancy is the share of the budget that Che's approximation gives the
	// class under LRU.
	Occupancy *Tiers `json:"predicted_occupancy_bytes,omitempty"`
	// Mix describes a class's recent traffic. The sum of the classes has none.
	Mix *analysis.Mix `json:"mix,omitempty"`
}

// Tiers is a number of bytes on each tier.
type Tiers struct {
	Memory float64 `json:"memory"`
	Flash  float64 `json:"flash,omitempty"`
}

// Model names a predictor.
type Model string

// The models.
const (
	Che   Model = "che"   // LRU, were requests independent
	Reuse Model = "reuse" // LRU, on the observed gaps between requests
	OPC   Model = "opc"   // object-oriented packet caching
	LFU   Model = "lfu"   // frequency admission; only under that policy
)

// Period sets measurement and predictions for the same requests side by side.
type Period struct {
	// Traffic is what was looked up in this node's store, and Outcomes its parts.
	Traffic  analysis.Hits `json:"traffic"`
	Outcomes Outcomes      `json:"outcomes"`
	// Measured is the share that this node did not fetch.
	Measured  Estimate           `json:"measured"`
	Predicted map[Model]Estimate `json:"predicted"`
	// Policies is what each policy would have hit, by its shadow cache.
	Policies map[Policy]Estimate `json:"policies"`
	// Memory is the part of the prediction that needs no flash, with that tier.
	Memory map[Model]Estimate `json:"predicted_memory,omitempty"`
	Gap    *Gap               `json:"gap,omitempty"`
	// WhatIf is LRU from 1/16 to 8 times the budgets.
	WhatIf []WhatIf `json:"what_if,omitempty"`
	// Objects is present if objects of several chunks were read.
	Objects *ObjectPeriod `json:"objects,omitempty"`
	// Group is present when the node has peers and shadows.
	Group *GroupPeriod `json:"group,omitempty"`
}

// Outcomes is traffic by what the node did with it.
type Outcomes struct {
	MemoryHit  analysis.Hits `json:"memory_hit"`
	FlashHit   analysis.Hits `json:"flash_hit"`
	Aggregated analysis.Hits `json:"aggregated"`
	Stale      analysis.Hits `json:"stale"`
	Miss       analysis.Hits `json:"miss"`
}

// Estimate is an amount of hits, counted or expected.
type Estimate struct {
	Hits analysis.Hits `json:"hits"`
	// Ratio is absent without requests, and from a prediction until it is ready.
	Ratio *Ratio `json:"ratio,omitempty"`
}

// Ratio is hits as a share of traffic.
type Ratio struct {
	Requests float64 `json:"requests"`
	Bytes    float64 `json:"bytes"`
	// Uncertainty is how far chance alone may put the measured ratio by
	// requests from a predicted one: two standard deviations.
	Uncertainty float64 `json:"uncertainty,omitempty"`
}

// Gap splits the measured hit ratio less Che's into its causes:
//
//	Total = Locality − Stale + PolicyGain − Declined + Unexplained
type Gap struct {
	Total float64 `json:"total"`
	// Locality is what LRU gains from the order of the requests. It is negative behind other caches.
	Locality float64 `json:"locality"`
	// Stale is the share of requests that MustBeFresh kept from hitting under LRU.
	Stale float64 `json:"stale"`
	// PolicyGain is the running policy's shadow less that of LRU.
	PolicyGain float64 `json:"policy_gain"`
	// Declined is the shortfall that can be put down to packets that flash turned away.
	Declined float64 `json:"declined"`
	// Unexplained is the rest of the measurement less that shadow, on the requests that it sees. It points to a fault when
	// it is well beyond Uncertainty.
	Unexplained float64 `json:"unexplained"`
	Uncertainty float64 `json:"uncertainty"`
}

// WhatIf is the hit ratio that an LRU store of another size would have had.
type WhatIf struct {
	// Factor multiplies every budget. Bytes is the resulting size of the
	// largest tier.
	Factor float64 `json:"factor"`
	Bytes  float64 `json:"budget_bytes"`
	Ratio  Ratio   `json:"ratio"`
	// Reached is false if the requests so far would not have filled such a
	// store. The ratio is then that of one still warming up: a lower bound.
	Reached bool `json:"reached"`
}

// ObjectPeriod is what packet LRU is expected to do to segmented objects.
type ObjectPeriod struct {
	// Reads counts requests for an object's first chunk, and Looped those that
	// should find it gone and later chunks held: looped replacement.
	Reads  float64 `json:"reads"`
	Looped float64 `json:"predicted_looped"`
	// OPCGain is the hit ratio that OPC should add to LRU's: opc − reuse.
	//
	// Deprecated: it is far off when readers follow each other. Compare the shadows in [Period.Policies].
	OPCGain float64 `json:"opc_gain,omitempty"`
}

// GroupPeriod is the account of a node's own users in a peer group.
type GroupPeriod struct {
	Mode Mode `json:"mode"`
	Size int  `json:"size"`
	// Users is their traffic, whether it was looked up here or relayed.
	Users analysis.Hits `json:"users"`
	// MeasuredLocal is the part that this node's store answered, and
	// PredictedLocal the same by its shadow cache.
	MeasuredLocal  Estimate `json:"measured_local"`
	PredictedLocal Estimate `json:"predicted_local"`
	// PredictedGroup is the part that any member's store should answer. It is
	// estimated anew for each period, so its count may go down.
	PredictedGroup Estimate `json:"predicted_group"`
	// ForPeers is what other members asked of this node's store, and
	// MeasuredForPeers the part that it answered.
	ForPeers         analysis.Hits `json:"for_peers"`
	MeasuredForPeers Estimate      `json:"measured_for_peers"`
}

// PoolState describes one pool of the store, in the order configured.
type PoolState struct {
	Classes []string `json:"classes"`
	Budget  Tiers    `json:"budget_bytes"`
	// Shared is false if the budget is one class's own.
	Shared bool `json:"shared"`
	// Auto is set if the budget moves to where it saves most.
	Auto bool `json:"auto,omitempty"`
	// Time is the characteristic time by model: how long a packet that nobody
	// asks for stays. It is absent while everything seen fits.
	Time map[Model]Span `json:"characteristic_time,omitempty"`
	// Learnt is how far back the counts go that Che is computed from.
	Learnt Span `json:"learning_span"`
	// Sampling is the chance that a request for an unknown name is remembered.
	Sampling float64 `json:"sampling"`
	// Policy is the one that it should be running.
	Policy Policy `json:"policy"`
	// ShadowSampling is the share of the names that its shadow caches see.
	ShadowSampling float64 `json:"shadow_sampling"`
}

// Span is a length of time.
type Span struct {
	Requests float64 `json:"requests"`
	// Seconds is at the window's request rate, and absent if that is 0.
	Seconds float64 `json:"seconds,omitempty"`
}
