package flash

import (
	"bytes"
	"errors"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"

	"github.com/chestore/chestore/ndn"
)

func (r *rig) erase(prefix ndn.Name) {
	r.t.Helper()
	if err := r.Erase(prefix); err != nil {
		r.t.Fatal(err)
	}
}

func (d *fakeDevice) contains(b []byte) (found bool) {
	d.locked(func() {
		for _, file := range d.files {
			found = found || bytes.Contains(file, b)
		}
	})
	return found
}

func TestErasingOutlastsAKillAndWipesTheDisk(t *testing.T) {
	simulate(t, budget(4*mib), func(r *rig) {
		for range 2 { // so that there are superseded copies too
			for n := range 200 {
				r.offer(segment(1, n))
				r.offer(segment(2, n))
			}
			r.settle()
		}
		r.offer(segment(1, 200)) // not yet on disk
		check := func() {
			t.Helper()
			r.expect(0, 1, 201, segmentsOf(1))
			r.expect(199, 0, 200, segmentsOf(2))
		}
		// The disk as it is when the erasure has been saved, and nothing swept.
		unswept := r.disk.crash()
		r.erase(objectName(1))
		r.erase(segment(2, 7))
		for name, b := range r.disk.crash().files {
			if strings.HasPrefix(name, "header") {
				unswept.set(name, b)
			}
		}
		check()
		r.kill()
		r.disk = unswept
		r.start()
		check()

		r.offer(segment(1, 0))
		r.pass(5 * time.Second)
		for range 2 {
			check()
			r.expect(1, 0, 1, segmentsOf(1))
			if s := r.Stats(); s.Erasing != 0 || s.Pools[0].Packets != 200 || s.Damaged != 0 || r.disk.contains(segment(1, 5)) {
				t.Fatalf("%+v: want the erased packets gone from the counts and the disk", s)
			}
			r.restart()
		}
	})
}

func TestErasingEverythingFreesTheDisk(t *testing.T) {
	simulate(t, budget(2*mib), func(r *rig) {
		r.offerAll(0, 500, single)
		r.erase(nil)
		r.pass(5 * time.Second)
		if u := r.Stats().Pools[0]; u.Packets != 0 || u.DiskBytes != 0 {
			t.Errorf("%+v is left", u)
		}
	})
}

func TestAnErasureThatCannotBeSavedSaysSoAndStillHolds(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		r.offerAll(0, 50, segmentsOf(1))
		r.settle()
		r.disk.failWrites(syscall.EIO)
		if err := r.Erase(objectName(1)); !errors.Is(err, syscall.EIO) {
			t.Errorf("got %v, want the device's error", err)
		}
		r.expect(0, 0, 50, segmentsOf(1))
	})
}

func TestTombstonesAreBounded(t *testing.T) {
	simulate(t, budget(mib), func(r *rig) {
		long := func(i int) ndn.Name { return objectName(i).Append(ndn.Generic, make([]byte, 8000)) }
		r.erase(long(0))
		r.erase(long(0))
		if err := r.Erase(long(1)); !errors.Is(err, log.ErrTooManyErasures) {
			t.Errorf("got %v, want a refusal", err)
		}
		// One sweep or two, as the first may begin between the two erasures.
		for waited := 0; r.Stats().Erasing > 0 && waited < 60; waited++ {
			r.pass(time.Second)
		}
		r.erase(long(1))
	})
}
