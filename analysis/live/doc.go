// Package live predicts a running cache's hits from the requests that it sees.
//
// An [Estimator] is told of every request and of the cache's budgets. It never
// learns what the cache holds, so a store that evicts wrongly shows as a gap
// between prediction and measurement. docs/prediction.md explains the models.
//
// Every method of an Estimator is safe for concurrent use. [Estimator.Observe]
// only copies requests; [Estimator.Run] or [Estimator.Refresh] does the work and
// publishes a [Snapshot], which is never changed afterwards.
//
// Inside, requests pass from the inbox to the models. These have an account for
// each class, which tallies what was measured and what was expected, and a pool
// for each budget, which learns from its classes' requests and makes the
// forecasts. A reporter turns the accounts into the snapshot.
package live
