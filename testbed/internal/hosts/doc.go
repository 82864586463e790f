// Package hosts gives a test several hosts on one switch, each a Linux network
// namespace with no way out. It needs the right to make namespaces.
package hosts
