// Package analysis is the vocabulary that the cache models share: a request
// as the models see it, and the pools of memory that requests compete for.
//
// The models take keys, sizes and times, and know nothing of packets or of
// the store. They are in the subpackages:
//
//   - model has the formulas;
//   - live estimates them from the requests that a daemon sees;
//   - plan answers an operator's questions with them, plot draws the answers,
//     and papers sets them beside the published ones;
//   - trace reads recorded requests, and input the files that people write.
package analysis
