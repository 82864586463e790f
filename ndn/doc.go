// Package ndn reads and writes NDN packet format 0.3 and its link protocol,
// NDNLPv2.
//
// Parsing is in place and allocates nothing: a parsed packet points into the
// bytes it came from and is valid for as long as they are. Encoders append to
// a buffer that the caller owns. The package has no state.
package ndn
