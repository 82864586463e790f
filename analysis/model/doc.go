// Package model holds the formulas of cache performance: popularity laws,
// Che's approximation and its relatives for FIFO, object-oriented packet
// caching (OPC), looped replacement and cooperating peers. The planner, the
// daemon's estimators and the testbed all compute with this code.
//
// Units are the caller's: sizes and capacities share one, and times are in
// the inverse of the rates' unit. A characteristic time of +Inf means that
// everything fits, and every formula accepts it.
//
// Nothing here has state or changes its arguments, so everything is safe for
// concurrent use.
package model
