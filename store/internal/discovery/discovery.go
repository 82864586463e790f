// Package discovery says which of the names under a prefix answers an Interest
// with CanBePrefix: the first in name order, which is an object's first segment,
// except that among versions it is the latest. Both tiers follow it.
package discovery

import (
	"bytes"
	"slices"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
)

// End is one end of a range of names.
type End uint8

// The ends.
const (
	First End = iota
	Last
)

// Index finds the name at one end of those that start with some bytes, or nil.
type Index func(start []byte, end End) ndn.Name

// Find is the name that answers for a prefix, or nil.
func Find(prefix ndn.Name, index Index) ndn.Name {
	found := index(prefix, First)
	for at := len(prefix); at < len(found); {
		if latest := LatestLike(found, at, index); latest != nil {
			found = index(latest[:endOfComponent(latest, at)], First)
		}
		at = endOfComponent(found, at)
	}
	return found
}

func endOfComponent(name ndn.Name, at int) int {
	_, rest := name[min(at, len(name)):].First()
	return len(name) - len(rest)
}

// LatestLike is a name with the latest version in the place where the given one
// has a version. It is nil if that has none there, or the index has none.
func LatestLike(name ndn.Name, at int, index Index) ndn.Name {
	c, _ := name[at:].First()
	if _, ok := chunking.VersionNumber(c); !ok {
		return nil
	}
	if c.Type != ndn.Generic {
		return index(name[:at+1], Last)
	}
	// A marked version's length comes before its marker, so others lie between.
	for _, length := range [...]byte{9, 5, 3, 2} {
		if latest := index(append(slices.Clip(name[:at+1]), length, c.Value[0]), Last); latest != nil {
			return latest
		}
	}
	return nil
}

// Precedes reports whether a is the better answer of two names under one prefix.
func Precedes(a, b ndn.Name) bool {
	for len(a) > 0 && len(b) > 0 {
		x, restOfA := a.First()
		y, restOfB := b.First()
		if order := bytes.Compare(a[:len(a)-len(restOfA)], b[:len(b)-len(restOfB)]); order != 0 {
			_, aIsVersion := chunking.VersionNumber(x)
			_, bIsVersion := chunking.VersionNumber(y)
			if aIsVersion && bIsVersion && x.Type == y.Type {
				return order > 0
			}
			return order < 0
		}
		a, b = restOfA, restOfB
	}
	return len(b) > 0
}
