//go:build !linux

package slab

func backHugely(page) {}
