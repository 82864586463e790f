package chunking

import (
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestSegmentsAreRecognisedUnderEveryConvention(t *testing.T) {
	objects := map[uint64]bool{}
	for _, pair := range [][2]string{{"/a/seg=1", "/a/seg=256"}, {"/a/33=%01", "/a/33=%01%00"}, {"/a/%00%01", "/a/%00%01%00"}, {"/b/seg=1", "/b/seg=256"}} {
		first, later := Identify(ndn.MustParseName(pair[0])), Identify(ndn.MustParseName(pair[1]))
		if !first.Segmented() || first.Segment != 1 || later != Chunk(first.Object, 256) || later.Key == first.Key || objects[first.Object] {
			t.Errorf("%v are %+v and %+v", pair, first, later)
		}
		objects[first.Object] = true
	}
}

func TestOtherDataIsAnObjectOfOneChunk(t *testing.T) {
	for _, uri := range []string{"/", "/a", "/a/v=1", "/a/seg=1/b", "/a/%00", "/a/%00abc", "/a/seg=4294967296"} {
		if id := Identify(ndn.MustParseName(uri)); id.Segmented() || id.Segment != 0 {
			t.Errorf("%s is %+v", uri, id)
		}
	}
}
