// Package gossip finds the addresses of a group's members with
// hashicorp/memberlist, and keeps joining so that partitions heal.
//
// An [Agent] owns its sockets and goroutines, and is safe for concurrent use.
package gossip
