// Package pit is the pending Interest table: who is waiting for which Data,
// and whom it was asked of. It decides nothing and sends nothing.
//
// Entries are recycled, so a pointer to one is good only until it is removed.
// The caller does the locking; only reading [DeadNonces] needs none.
package pit
