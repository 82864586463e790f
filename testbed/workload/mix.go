package workload

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/chestore/chestore/analysis/input"
)

// expandMix replaces the name of a mix with its classes.
func (s *Spec) expandMix() error {
	ignored := s.Class
	ignored.Zipf, ignored.Impatience = 0, 0
	if len(s.Classes) > 0 || !ignored.empty() {
		return errors.New("a mix brings its own classes: set only chunk, scale, arrivals, zipf and impatience with it")
	}
	switch s.Mix {
	case "2011":
		s.Classes = s.trafficMix(0.18, 0.36, 0.23, 0.23)
	case "2015":
		s.Classes = s.trafficMix(0.16, 0.24, 0.23, 0.37)
	case "video":
		s.Classes, s.Arrivals = s.videoMix(), cmp.Or(s.Arrivals, 0.05)
	default:
		return fmt.Errorf("unknown mix %q: %s", s.Mix, input.Suggest(s.Mix, []string{"2011", "2015", "video"}))
	}
	scale := cmp.Or(s.Scale, 1)
	if !(scale > 0 && scale <= 1e6) {
		return fmt.Errorf("scale is %g: want a factor above 0 and up to 1e6", scale)
	}
	for i := range s.Classes {
		c := &s.Classes[i]
		c.Objects, c.Impatience = uint64(math.Ceil(float64(c.Objects)*scale)), s.Impatience
	}
	return nil
}

// trafficMix is the mix of Fricker, Robert, Roberts and Sbihi, "Impact of
// traffic mix on caching performance in a content-centric network", scaled so
// that 10,000 chunks stand for 1 TB. The classes keep their shares and their
// volumes (1 PB each, and 1 TB of VoD), and their sizes keep only their order.
func (s *Spec) trafficMix(web, files, ugc, vod float64) []Class {
	return []Class{
		{Name: "web", Share: web, Objects: 1e7, Zipf: 0.8, Size: s.Chunk},
		{Name: "files", Share: files, Objects: 1e5, Zipf: 0.8, Size: 100 * s.Chunk},
		{Name: "ugc", Share: ugc, Objects: 1e6, Zipf: 0.8, Size: 10 * s.Chunk},
		{Name: "vod", Share: vod, Objects: 500, Zipf: cmp.Or(s.Zipf, 0.8), Size: 20 * s.Chunk},
	}
}

// videoMix is a video-on-demand service with paced readers, scaled so that a
// chunk stands for 25 MB and 40,000 of them for 1 TB.
func (s *Spec) videoMix() []Class {
	mbps := 1e6 * float64(s.Chunk) / 25e6
	return []Class{{
		Name: "video", Objects: 18000, Zipf: cmp.Or(s.Zipf, 1),
		Lengths: []time.Duration{30 * time.Minute, time.Hour, 2 * time.Hour},
		Bitrate: Bitrate{Mean: 15 * mbps, Deviation: 10 * mbps, Min: 0.5 * mbps, Max: 25 * mbps},
	}}
}
