// Package plan answers an operator's questions with the formulas of package
// model: what a cache will hit ([Hit]), what size costs least ([Cost]), what
// each level of a tree carries ([Tree]), and what large objects lose to looped
// replacement ([Loops]).
//
// Each question is a struct that reads from YAML. Its Solve method checks it
// and returns a result, which is ready for JSON and has a [Table]; its Sweep
// method returns curves over capacity. Neither changes the question, and the
// package has no state.
package plan
