package hugepage

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// stretch maps a huge page's worth of memory apart from all other, and writes
// its first pages. It returns the memory and its entry in smaps.
func stretch(t *testing.T, pages int) (memory []byte, kilobytes func(field string) int) {
	all, err := unix.Mmap(-1, 0, 3*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	memory = all[size-uintptr(unsafe.Pointer(&all[0]))%size:][:size]
	// It becomes writable a page at a time, so that no fault can bring a huge one.
	for at, page := 0, os.Getpagesize(); at < size; at += page {
		if err := unix.Mprotect(memory[at:][:page], unix.PROT_READ|unix.PROT_WRITE); err != nil {
			t.Fatal(err)
		}
		if at < pages*page {
			memory[at] = 1
		}
	}
	return memory, func(field string) (n int) {
		_, entry, _ := strings.Cut(read("/proc/self/smaps"), fmt.Sprintf("\n%08x-", uintptr(unsafe.Pointer(&memory[0]))))
		_, value, _ := strings.Cut(entry, field+":")
		if _, err := fmt.Sscan(value, &n); err != nil {
			t.Fatalf("smaps has no %s: %v", field, err)
		}
		return n
	}
}

func TestOnlyWhollyResidentMemoryIsMoved(t *testing.T) {
	pages := size / os.Getpagesize()
	if probe, _ := stretch(t, pages); !allowed() || unix.Madvise(probe, unix.MADV_COLLAPSE) != nil {
		t.Skip("this system has no huge page to give")
	}
	full, ofFull := stretch(t, pages)
	_, ofHalf := stretch(t, pages/2)
	if ofFull("AnonHugePages") != 0 {
		t.Fatal("the memory began in a huge page")
	}
	collapseAll()
	if got := ofFull("AnonHugePages"); got != size>>10 || bytes.Count(full, []byte{1}) != pages {
		t.Errorf("%d kB of the resident stretch are in a huge page, with %d of its %d marks", got, bytes.Count(full, []byte{1}), pages)
	}
	if got := ofHalf("Rss"); got != size>>11 {
		t.Errorf("the half-used stretch takes %d kB, want %d", got, size>>11)
	}
}
