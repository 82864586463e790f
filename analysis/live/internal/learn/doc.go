// Package learn turns the requests for one pool of a cache into forecasts for
// a cache of any size.
//
// Each request adds to two histograms: of how often its name was asked for in
// the learning span, and of how long ago. Requests are taken in steps. At the
// end of one, the owner solves for characteristic times, reads off how many of
// the step's requests should have hit, and calls [Stream.EndStep]. So a request
// costs a few additions, however many models and capacities are asked about.
//
// Time is counted in requests. A Stream belongs to one goroutine.
package learn
