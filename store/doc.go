// Package store is the memory tier: the Data that a node holds in RAM, under a
// budget in bytes. The flash tier is in the subpackage flash.
//
// A packet is charged for its slot and for its rows in every index, so the
// budget is what the process really spends. None of that memory holds
// pointers, and the garbage collector never scans it.
//
// What to keep is a [Policy]'s choice; docs/policies.md compares them.
//
// [Store.Find], [Store.FindAll], [Store.Looped] and [Store.Touch] may run
// concurrently, which lets hits use every core. Any other call needs the store to
// itself, and ends the validity of what Find returned, unless that is on loan
// ([Store.Lend]). The caller does the locking.
package store
