package plan

import (
	"cmp"
	"time"
)

// withMix returns the workload that w.Mix stands for. Whatever else w says
// about the catalogue replaces the mix's own value; in the mixes of several
// classes, that applies to video on demand, whose law is the least certain.
func (w Workload) withMix() (Workload, error) {
	if w.Mix == "" {
		return w, nil
	}
	name, err := choose("mix", w.Mix, "2011", "2015", "torrents", "video")
	switch name {
	case "2011":
		w.Classes, w.Catalogue = append(trafficMix(w.Catalogue, 0.18, 0.36, 0.23, 0.23), w.Classes...), Catalogue{}
	case "2015":
		w.Classes, w.Catalogue = append(trafficMix(w.Catalogue, 0.16, 0.24, 0.23, 0.37), w.Classes...), Catalogue{}
	case "torrents":
		// The chunks of Roberts and Sbihi. The paper does not give its tail:
		// these pieces reproduce its traffic shares.
		w.Catalogue = w.over(Catalogue{
			Pieces:     []Piece{{1e5, 0.6}, {1e8, 0.8}, {4e8, 1}, {8e8, 2}, {1.2e9, 4}, {1.6e9, 15}},
			ObjectSize: 1e6,
		})
	case "video":
		// The video service of Yamamoto, Takemasa, Koizumi and Hasegawa.
		w.Catalogue = w.over(Catalogue{
			Objects: 18000, Zipf: new(1.0),
			ReadTimes: []time.Duration{30 * time.Minute, time.Hour, 2 * time.Hour},
			BitRate:   BitRate{Mean: 15 * Mbps, SD: 10 * Mbps, Min: 0.5 * Mbps, Max: 25 * Mbps},
		})
		if w.Traffic == 0 {
			w.Rate = cmp.Or(w.Rate, 0.05)
		}
	}
	return w, err
}

// trafficMix is Table 1 of Fricker, Robert, Roberts and Sbihi.
func trafficMix(vodChanges Catalogue, web, sharing, ugc, vod float64) []Class {
	zipf := new(0.8)
	return []Class{
		{Name: "web", Share: web, Catalogue: Catalogue{Objects: 1e11, Zipf: zipf, ObjectSize: 10e3}},
		{Name: "sharing", Share: sharing, Catalogue: Catalogue{Objects: 1e5, Zipf: zipf, ObjectSize: 10e9}},
		{Name: "ugc", Share: ugc, Catalogue: Catalogue{Objects: 1e8, Zipf: zipf, ObjectSize: 10e6}},
		{Name: "vod", Share: vod, Catalogue: vodChanges.over(Catalogue{Objects: 1e4, Zipf: zipf, ObjectSize: 100e6})},
	}
}

// over fills in from base what c leaves open.
func (c Catalogue) over(base Catalogue) Catalogue {
	if c.Zipf == nil && c.Geometric == nil && c.Pieces == nil {
		c.Zipf, c.Geometric, c.Pieces = base.Zipf, base.Geometric, base.Pieces
	}
	if c.Pieces == nil && base.Pieces != nil {
		base.Objects = base.Pieces[len(base.Pieces)-1].LastRank
	}
	// Any two of size, read time and bit rate give the third.
	switch sized, timed, paced := c.ObjectSize > 0, c.ReadTimes != nil, c.BitRate.Mean > 0; {
	case sized && timed:
		base.BitRate = BitRate{}
	case timed && paced:
		base.ObjectSize = 0
	case sized:
		base.ReadTimes = nil
	}
	if c.ReadTimes == nil {
		c.ReadTimes = base.ReadTimes
	}
	c.Objects, c.ObjectSize = cmp.Or(c.Objects, base.Objects), cmp.Or(c.ObjectSize, base.ObjectSize)
	own, usual := c.BitRate, base.BitRate
	c.BitRate = BitRate{cmp.Or(own.Mean, usual.Mean), cmp.Or(own.SD, usual.SD), cmp.Or(own.Min, usual.Min), cmp.Or(own.Max, usual.Max)}
	return c
}
