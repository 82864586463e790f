package hugepage

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	size = 2 << 20
	// Passes come at most once in each interval, and take at most one part in restFactor of the time.
	interval   = time.Second
	restFactor = 20
)

// Follow moves memory as the process grows, until ctx ends.
func Follow(ctx context.Context) {
	if !allowed() {
		return
	}
	var covered int // the resident size at the last pass
	for rest := interval; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(rest):
		}
		start, now := time.Now(), resident()
		// The size swings with each collection, which is no reason for a pass.
		if covered = min(covered, now+now/4); now >= covered+size {
			collapseAll()
			covered = now
		}
		rest = max(interval, restFactor*time.Since(start))
	}
}

// allowed is false where the operator has turned huge pages off, which the
// kernel does not hold a collapse to.
func allowed() bool {
	const settings = "/sys/kernel/mm/transparent_hugepage/"
	return read(settings+"hpage_pmd_size") == fmt.Sprintln(size) && !strings.Contains(read(settings+"enabled"), "[never]")
}

// read returns nothing for a file that is missing.
func read(name string) string {
	text, _ := os.ReadFile(name)
	return string(text)
}

// resident is in bytes, and 0 if unknown.
func resident() int {
	var mapped, pages int
	_, _ = fmt.Sscan(read("/proc/self/statm"), &mapped, &pages)
	return pages * os.Getpagesize()
}

// collapseAll visits the writable mappings that have no file, of which Go's heap is one.
func collapseAll() {
	for line := range strings.Lines(read("/proc/self/maps")) {
		var start, end uintptr
		var offset, device string
		if _, err := fmt.Sscanf(line, "%x-%x rw-p %s %s", &start, &end, &offset, &device); err == nil && device == "00:00" {
			collapse(start, end)
		}
	}
}

// collapse makes a huge page of each aligned stretch that is wholly resident.
func collapse(start, end uintptr) {
	states := make([]byte, size/os.Getpagesize())
	for at := (start + size - 1) &^ (size - 1); at >= start && at+size <= end; at += size {
		_, _, errno := unix.Syscall(unix.SYS_MINCORE, at, size, uintptr(unsafe.Pointer(&states[0])))
		if errno == 0 && !slices.ContainsFunc(states, func(state byte) bool { return state&1 == 0 }) {
			// It fails before Linux 6.1, or if no huge page is free. Small ones work too.
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, at, size, unix.MADV_COLLAPSE)
		}
	}
}
