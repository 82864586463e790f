package huge

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// untouched maps a huge page's worth of memory on each side of a boundary.
func untouched(t *testing.T) (before, after []byte) {
	all, err := unix.Mmap(-1, 0, 4*hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	boundary := 2*hugePage - uintptr(unsafe.Pointer(&all[0]))%hugePage
	return all[boundary-hugePage : boundary], all[boundary:][:hugePage]
}

// mapping tells of the mapping that starts with b, if one does.
func mapping(t *testing.T, b []byte) (huge bool, flags string) {
	smaps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	entry := fmt.Sprintf(`(?s)\n0*%x-.*?AnonHugePages: *(\d+) kB.*?VmFlags:([^\n]*)`, uintptr(unsafe.Pointer(&b[0])))
	if found := regexp.MustCompile(entry).FindStringSubmatch(string(smaps)); found != nil {
		return found[1] == "2048", found[2]
	}
	return false, ""
}

func TestAHugePageIsAskedForOnceAndWithinALimit(t *testing.T) {
	_, probe := untouched(t)
	_ = unix.Madvise(probe, unix.MADV_HUGEPAGE) // the next lines tell
	probe[0] = 1
	if huge, _ := mapping(t, probe); !huge {
		t.Skip("this system has no huge page to give")
	}
	const pageSize = 128 << 10
	before, after := untouched(t)
	back(before[hugePage-pageSize:])
	if hugePages.Load() != 0 {
		t.Error("a page that ends at the boundary got advice")
	}
	back(before[hugePage-pageSize/2:][:pageSize])
	if huge, flags := mapping(t, after); !huge || !strings.Contains(flags, " nh") {
		t.Errorf("huge is %t, with flags%s; want a huge page and no standing advice", huge, flags)
	}
	defer hugePages.Store(0)
	hugePages.Store(maxHugePages)
	_, after = untouched(t)
	back(after[:pageSize])
	if _, flags := mapping(t, after); flags != "" {
		t.Errorf("past the limit, a mapping was split off with flags%s", flags)
	}
}
