// Package shadow runs every policy in miniature on the requests of one pool, to tell
// what each would hit. It sees keys, sizes and times, and never the store.
//
// A pool that holds few packets is simulated whole. A larger one is simulated on a
// sample of the names, with its budget scaled to match. Nothing here is safe for
// concurrent use.
package shadow
