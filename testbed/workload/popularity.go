package workload

import "github.com/chestore/chestore/analysis/model"

// traitSamples is how many objects stand for a bin of ranks whose sizes differ.
const traitSamples = 16

// Popularity is the true law of each class, for the models: readers in a
// simulated second, sizes in bytes and read times in seconds. It is nil if a
// class has loops or impatient readers, which no such law describes.
func (g *Generator) Popularity() []model.Popularity {
	laws := make([]model.Popularity, len(g.catalogues))
	below, all := 0.0, g.cumulative[len(g.cumulative)-1]
	for i := range g.catalogues {
		c := &g.catalogues[i]
		if c.Loop || c.Impatience > 0 {
			return nil
		}
		laws[i] = c.popularity((g.cumulative[i] - below) / all / g.gap)
		below = g.cumulative[i]
	}
	return laws
}

func (c *catalogue) popularity(readers float64) (law model.Popularity) {
	rank := 1.0
	for _, bin := range model.Zipf(float64(c.Objects), c.Zipf) {
		samples := 1.0
		if c.MaxSize > 0 || c.Bitrate.Mean > 0 {
			samples = min(bin.Count, traitSamples)
		}
		for i := 0.0; i < samples; i++ {
			size, bitrate := c.describe(uint64(rank + i))
			part := model.Bin{Count: bin.Count / samples, Rate: bin.Rate * readers, Size: float64(size)}
			if bitrate > 0 {
				part.ReadTime = 8 * part.Size / bitrate
			}
			law = append(law, part)
		}
		rank += bin.Count
	}
	return law
}
