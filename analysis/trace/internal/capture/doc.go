// Package capture finds the NDN packets in a pcap or pcapng file: over UDP or
// TCP on any port, or directly over Ethernet.
//
// It reads only the start of a packet, where the name is. So the first fragment
// stands for the whole, and a capture with a short snap length will do.
//
// A [Reader] belongs to one goroutine.
package capture
