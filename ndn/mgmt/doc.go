// Package mgmt encodes NFD's management protocol: the commands with which
// applications register prefixes, their responses, and the status datasets.
// It has no state.
package mgmt
