// Package endurance has only tests, which run the built daemon as a service:
// under a service manager, through endless new names, and among clients that
// misbehave. With CHESTORE_LONG=1 they run at full size.
package endurance
