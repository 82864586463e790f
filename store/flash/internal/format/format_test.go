package format

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"
)

var (
	sampleRecord  = Record{Arrival: time.Hour, Wire: []byte("\x06\x05\x07\x03\x08\x01a")}
	sampleHeader  = Header{Salt: 1, Time: 2, Moment: Moment{[16]byte{3}, 4, 5}, StaleBefore: 6, PaidUntil: 7, Erased: map[string]time.Duration{"": 8, "\x08\x01a": 9}}
	sampleExtents = []Extent{{1, 0, 1, 0, 100}, {2, 30, 2, 100, 8814}, {2, 32, 16, 17728, 8814}, {3, 1<<32 - 1, 1, 200_000, 15}}
)

func (r Record) encode(length int) []byte {
	slot := bytes.Repeat([]byte{0xff}, length)
	r.Put(slot, 7, 100)
	return slot
}

func encodeFooter(extents []Extent) []byte {
	var f Footer
	for _, e := range extents {
		for i := range e.Count {
			f.Add(Extent{e.Object, e.First + uint32(i), 1, e.Offset + i*e.Stride, e.Stride})
		}
	}
	return f.Seal(7)
}

func list(x Extents) (extents []Extent) {
	for e, ok := x.Next(); ok; e, ok = x.Next() {
		extents = append(extents, e)
	}
	return extents
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	if got, n := ParseRecord(sampleRecord.encode(30), 7, 100); n != 30 || !reflect.DeepEqual(got, sampleRecord) {
		t.Errorf("record: %v of length %d", got, n)
	}
	if got, _ := ParseFooter(encodeFooter(sampleExtents), 7); !slices.Equal(list(got), sampleExtents) {
		t.Errorf("footer: %v", list(got))
	}
	if got, err := ParseHeader(sampleHeader.Encode()); !reflect.DeepEqual(got, sampleHeader) {
		t.Errorf("header: %v, %v", got, err)
	}
	region := Region{Sequence: 1 << 40, Pool: PoolID("video")}
	if got, ok := ParseFileName(region.FileName()); !ok || got != region {
		t.Errorf("file name: %v", got)
	}
}

func TestEveryFlippedBitAndCutIsNoticed(t *testing.T) {
	header := sampleHeader.Encode()
	for name, c := range map[string]struct {
		b     []byte
		sound func([]byte) bool
	}{
		"record": {sampleRecord.encode(30), func(b []byte) bool { _, n := ParseRecord(b, 7, 100); return n > 0 }},
		"footer": {encodeFooter(sampleExtents), func(b []byte) bool { _, ok := ParseFooter(b, 7); return ok }},
		"header": {header[:le.Uint32(header[16:])], func(b []byte) bool { _, err := ParseHeader(b); return err == nil }},
	} {
		for bit := range 8 * len(c.b) {
			b := slices.Clone(c.b)
			b[bit/8] ^= 1 << (bit % 8)
			if c.sound(b) || c.sound(c.b[:bit/8]) || !c.sound(c.b) {
				t.Errorf("%s: damage at bit %d passes", name, bit)
			}
		}
	}
}

func TestBytesAreSoundOnlyWhereTheyWereWritten(t *testing.T) {
	_, moved := ParseRecord(sampleRecord.encode(30), 7, 101)
	_, elsewhere := ParseRecord(sampleRecord.encode(30), 8, 100)
	if _, ok := ParseFooter(encodeFooter(sampleExtents), 8); ok || moved+elsewhere != 0 {
		t.Error("a record or footer passes in another place")
	}
}

func TestANewerHeaderIsToldFromADamagedOne(t *testing.T) {
	b := sampleHeader.Encode()
	b[8] = Version + 1
	for _, sound := range []bool{false, true} {
		if _, err := ParseHeader(b); !errors.Is(err, NewerError{Version + 1, sound}) {
			t.Errorf("got %#v", err)
		}
		le.PutUint32(b[12:], checksum(Version+1, b[16:le.Uint32(b[16:])]))
	}
}

// The fuzz targets also try each input with its checksum put right, or they would never get past it.

func FuzzRecord(f *testing.F) {
	f.Add(sampleRecord.encode(30))
	f.Fuzz(func(t *testing.T, b []byte) {
		b = slices.Clone(b)
		if skip := NextCandidate(b); skip < 1 || skip > max(len(b), 1) {
			t.Fatalf("skips %d of %d bytes", skip, len(b))
		}
		for range 2 {
			if r, n := ParseRecord(b, 7, 100); n > 0 {
				if again, m := ParseRecord(r.encode(n), 7, 100); m != n || !reflect.DeepEqual(r, again) {
					t.Fatalf("%v reads back as %v", r, again)
				}
			}
			if len(b) > RecordHeader {
				le.PutUint32(b, checksum(7^100, b[4:max(min(int(le.Uint16(b[4:])), len(b)), 4)]))
			}
		}
	})
}

func FuzzFooter(f *testing.F) {
	footer := encodeFooter(sampleExtents)
	f.Add(footer)
	f.Add(footer[:len(footer)-trailer])
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, footer := range [][]byte{b, (&Footer{entries: slices.Clone(b)}).Seal(7)} {
			extents, _ := ParseFooter(footer, 7)
			end, records := 0, 0
			for _, e := range list(extents) {
				if e.Offset < end || e.End() > MaxRegion || e.Count < 1 || e.First/Span != (e.First+uint32(e.Count-1))/Span {
					t.Fatalf("an impossible extent: %+v", e)
				}
				end, records = e.End(), records+e.Count
			}
			again, _ := ParseFooter(encodeFooter(list(extents)), 7)
			for _, e := range list(again) {
				records -= e.Count
			}
			if records != 0 {
				t.Fatalf("%v reads back as %v", list(extents), list(again))
			}
		}
	})
}

func FuzzHeader(f *testing.F) {
	f.Add(sampleHeader.Encode()[:128])
	f.Fuzz(func(t *testing.T, b []byte) {
		b = slices.Clone(b)
		for range 2 {
			if h, err := ParseHeader(b); err == nil {
				if again, err := ParseHeader(h.Encode()); !reflect.DeepEqual(h, again) {
					t.Fatalf("%v reads back as %v, %v", h, again, err)
				}
			}
			if len(b) >= envelope {
				le.PutUint32(b[16:], uint32(len(b)))
				le.PutUint32(b[12:], checksum(le.Uint32(b[8:]), b[16:]))
			}
		}
	})
}
