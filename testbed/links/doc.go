// Package links tests the built program on links that lose frames or are slow.
// It has no code but its tests, which need Linux and network namespaces.
package links
