package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/model"
)

const (
	maxObjects  = 1e15 // ranks stay exact in a float64
	maxExponent = 20   // rates stay above its smallest value
	maxListed   = 64   // pieces, read times, levels or classes; a daemon may have as many
)

// A Catalogue is a set of objects with one popularity law: Zipf, Geometric or
// Pieces.
type Catalogue struct {
	Objects   float64  `yaml:"objects"`
	Zipf      *float64 `yaml:"zipf"`      // the exponent
	Geometric *float64 `yaml:"geometric"` // the ratio of each object's rate to that of the one before
	Pieces    []Piece  `yaml:"pieces"`    // stretched to Objects, if that is given

	// An object's size is ObjectSize, or its bit rate times its read time.
	ObjectSize input.Size      `yaml:"object_size"`
	ReadTimes  []time.Duration `yaml:"read_times"` // each for an equal share of the objects, whatever their rank
	BitRate    BitRate         `yaml:",inline"`
}

// A Piece of a power law runs from the end of the one before it to LastRank.
type Piece struct {
	LastRank float64 `yaml:"last_rank"`
	Exponent float64 `yaml:"exponent"`
}

// UnmarshalText reads the form "1e5:0.6".
func (p *Piece) UnmarshalText(text []byte) error {
	if _, err := fmt.Sscanf(strings.ReplaceAll(string(text), ":", " ")+"\n", "%g %g\n", &p.LastRank, &p.Exponent); err != nil {
		return fmt.Errorf("piece %q: want LAST_RANK:EXPONENT, such as 1e5:0.6", text)
	}
	return nil
}

// popularity returns the catalogue with rates that add up to 1.
func (c Catalogue) popularity() (model.Popularity, error) {
	law, err := c.law()
	if err != nil {
		return nil, err
	}
	kinds, err := c.kinds()
	if err != nil {
		return nil, err
	}
	if len(kinds) > 1 {
		law = law.Coarse()
	}
	var p model.Popularity
	for _, kind := range kinds {
		for _, b := range law {
			p = append(p, model.Bin{Count: b.Count * kind.Count, Rate: b.Rate, Size: kind.Size, ReadTime: kind.ReadTime})
		}
	}
	return p, nil
}

func (c Catalogue) law() (model.Popularity, error) {
	objects := math.Round(c.Objects)
	switch zipf, geometric, pieces := c.Zipf != nil, c.Geometric != nil, c.Pieces != nil; {
	case zipf && geometric || zipf && pieces || geometric && pieces:
		return nil, errors.New("two popularity laws: want only one of zipf, geometric and pieces")
	case pieces:
		return c.powerLaw()
	case objects == 0:
		return nil, errors.New("objects is missing: want the size of the catalogue, such as 10000")
	case zipf:
		if err := cmp.Or(within("objects", objects, 1, maxObjects), within("zipf", *c.Zipf, 0, maxExponent)); err != nil {
			return nil, err
		}
		return model.Zipf(objects, *c.Zipf), nil
	case geometric:
		if err := cmp.Or(within("objects", objects, 1, maxObjects), within("geometric", *c.Geometric, 1e-6, 1)); err != nil {
			return nil, err
		}
		return model.Geometric(objects, *c.Geometric), nil
	}
	return nil, errors.New("no popularity law: want one of zipf (0.8 is typical), geometric and pieces")
}

func (c Catalogue) powerLaw() (model.Popularity, error) {
	if err := within("the number of pieces", float64(len(c.Pieces)), 1, maxListed); err != nil {
		return nil, err
	}
	last := c.Pieces[len(c.Pieces)-1].LastRank
	objects := cmp.Or(c.Objects, last)
	var pieces []model.Piece
	previous := 0.0
	for i, piece := range c.Pieces {
		if err := cmp.Or(within("last_rank", piece.LastRank, previous+1, maxObjects), within("exponent", piece.Exponent, 0, maxExponent)); err != nil {
			return nil, fmt.Errorf("piece %d: %w", i+1, err)
		}
		previous = piece.LastRank
		pieces = append(pieces, model.Piece{LastRank: max(math.Round(piece.LastRank*objects/last), 1), Exponent: piece.Exponent})
	}
	if err := within("objects", objects, 1, maxObjects); err != nil {
		return nil, err
	}
	return model.PowerLaw(pieces), nil
}

func (c Catalogue) sized() bool { return c.ObjectSize > 0 || c.BitRate.Mean > 0 }

// kinds returns the sizes and read times that occur, with their shares as Count.
func (c Catalogue) kinds() ([]model.Bin, error) {
	size := float64(cmp.Or(c.ObjectSize, 1))
	rates, err := c.BitRate.strata()
	switch {
	case err != nil:
		return nil, err
	case rates != nil && (c.ObjectSize > 0) == (len(c.ReadTimes) > 0):
		return nil, errors.New("bitrate needs one of object_size and read_times, and gives the other")
	case len(c.ReadTimes) > maxListed:
		return nil, fmt.Errorf("%d read times: want at most %d", len(c.ReadTimes), maxListed)
	case rates == nil && len(c.ReadTimes) == 0:
		return []model.Bin{{Count: 1, Size: size}}, nil
	}
	var kinds []model.Bin
	for _, d := range c.ReadTimes {
		if d <= 0 {
			return nil, fmt.Errorf("a read time of %v: want more than 0", d)
		}
		if rates == nil {
			kinds = append(kinds, model.Bin{Size: size, ReadTime: d.Seconds()})
		}
		for _, rate := range rates {
			kinds = append(kinds, model.Bin{Size: rate * d.Seconds(), ReadTime: d.Seconds()})
		}
	}
	if len(c.ReadTimes) == 0 {
		for _, rate := range rates {
			kinds = append(kinds, model.Bin{Size: size, ReadTime: size / rate})
		}
	}
	for i := range kinds {
		kinds[i].Count = 1 / float64(len(kinds))
	}
	return kinds, nil
}
