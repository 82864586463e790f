//go:build !linux || portable

package transport

import "net"

// kernelBacklog is unknown, so only the outbox's own queue counts.
func kernelBacklog(controlled, int) int { return 0 }

// routeMTU is unknown.
func routeMTU(*net.UDPConn, bool) int { return 0 }
