// Package analysis is the vocabulary that the cache models share: a request
// as the models see it, and the pools of memory that requests compete for.
//
// The models take keys, sizes and times, and know nothing of packets or of
// the store. They are in the subpackages: model has the formulas, live and
// objects estimate them from observed requests, trace reads recorded ones.
package analysis
