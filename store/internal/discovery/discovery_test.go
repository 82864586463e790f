package discovery

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestTheAnswerIsTheFirstNameButTheLatestVersion(t *testing.T) {
	for want, others := range map[string]string{
		"/p":                       "/p/a /p/v=1",
		"/p/a":                     "/p/b /p/aa /p/v=1",
		"/p/seg=0":                 "/p/seg=1 /p/seg=256",
		"/p/v=256/seg=0":           "/p/v=256/seg=1 /p/v=255/seg=0 /p/v=1",
		"/p/32=metadata/v=9/seg=0": "/p/32=metadata/v=8/seg=0 /p/v=10/seg=0",
		"/p/v=2/a/v=7":             "/p/v=2/a/v=6 /p/v=2/b/v=9 /p/v=1/a/v=8",
		"/p/35=%02/33=%00":         "/p/35=%02/33=%01 /p/35=%01/33=%00",
		"/p/%FD%01%00/%00%00":      "/p/%FD%01%00/%00%01 /p/%FD%FF/%00%00 /p/long-name",
	} {
		best := ndn.MustParseName(want)
		names := []ndn.Name{best, ndn.MustParseName("/o"), ndn.MustParseName("/q")}
		for other := range strings.FieldsSeq(others) {
			name := ndn.MustParseName(other)
			names = append(names, name)
			if !Precedes(best, name) || Precedes(name, best) {
				t.Errorf("%s does not precede %s", best, name)
			}
		}
		slices.SortFunc(names, func(a, b ndn.Name) int { return bytes.Compare(a, b) })
		got := Find(ndn.MustParseName("/p"), func(start []byte, end End) (found ndn.Name) {
			for _, name := range names {
				if name.HasPrefix(start) && (found == nil || end == Last) {
					found = name
				}
			}
			return found
		})
		if !got.Equal(best) {
			t.Errorf("found %s, want %s", got, best)
		}
	}
}
