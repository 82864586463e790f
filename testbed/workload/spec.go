package workload

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis/input"
)

// The values that a [Spec] has where it is silent.
const (
	DefaultChunk input.Size = 8000
	DefaultSize  input.Size = 1000

	defaultArrivals = 1000
	defaultClass    = "default"
)

const maxChunk = 1 << 30

// Spec describes a synthetic workload: readers arrive as a Poisson process,
// and each picks an object and asks for its chunks in order. It has one class,
// given by the embedded fields, or a list of Classes, or a ready-made Mix.
type Spec struct {
	// Seed fixes the order of requests. Objects and their sizes do not depend
	// on it, so readers with different seeds share one catalogue.
	Seed uint64 `yaml:"seed"`
	// Arrivals is the number of new readers in a simulated second.
	Arrivals float64 `yaml:"arrivals"`
	// Chunk is the size of every chunk but an object's last.
	Chunk input.Size `yaml:"chunk"`

	Class   `yaml:",inline"`
	Classes []Class `yaml:"classes"`

	// Mix is "2011", "2015" or "video". Of the embedded fields it heeds two:
	// Impatience, and Zipf as the exponent of its videos on demand.
	Mix string `yaml:"mix"`
	// Scale multiplies the catalogues of a Mix.
	Scale float64 `yaml:"scale"`
}

// Class is one kind of traffic.
type Class struct {
	Name string `yaml:"name"`
	// Share is the class's part of the requested bytes, relative to the other
	// classes'. Without shares, all have the same.
	Share float64 `yaml:"share"`

	// Objects is the size of the catalogue.
	Objects uint64 `yaml:"objects"`
	// Zipf is the exponent of popularity. At 0, all objects are as popular.
	Zipf float64 `yaml:"zipf"`
	// Loop takes the objects in turn, again and again, instead of by popularity.
	Loop bool `yaml:"loop"`

	// Size is each object's size. With MaxSize, sizes are spread evenly
	// between the two, regardless of popularity.
	Size    input.Size `yaml:"size"`
	MaxSize input.Size `yaml:"max_size"`
	// Bitrate paces the readers. Without one, a reader asks for all of its
	// chunks at the same time.
	Bitrate Bitrate `yaml:"bitrate"`
	// Lengths replaces Size: the objects play for these times in turn, by rank,
	// each at its own bit rate.
	Lengths []time.Duration `yaml:"lengths"`

	// Impatience is the share of readers who leave early, at a random chunk.
	Impatience float64 `yaml:"impatience"`
}

// Bitrate is a normal law, in bits a second, from which each object takes its
// rate. Rates are clamped to Min and Max.
type Bitrate struct {
	Mean      float64 `yaml:"mean"`
	Deviation float64 `yaml:"deviation"`
	Min       float64 `yaml:"min"`
	Max       float64 `yaml:"max"`
}

// Resolve checks the spec, and returns the same workload with its defaults
// filled in and every class listed in Classes.
func (s Spec) Resolve() (Spec, error) {
	s.Chunk = cmp.Or(s.Chunk, DefaultChunk)
	if s.Chunk < 0 || s.Chunk > maxChunk {
		return Spec{}, fmt.Errorf("chunk is %v: want 1 byte to 1GiB", s.Chunk)
	}
	if err := s.listClasses(); err != nil {
		return Spec{}, err
	}
	s.Arrivals = cmp.Or(s.Arrivals, defaultArrivals)
	if !(s.Arrivals >= 1e-6 && s.Arrivals <= 1e9) {
		return Spec{}, fmt.Errorf("arrivals is %g: want 1e-6 to 1e9 readers a second", s.Arrivals)
	}
	shared := slices.ContainsFunc(s.Classes, func(c Class) bool { return c.Share != 0 })
	for i := range s.Classes {
		c := &s.Classes[i]
		c.Name = cmp.Or(c.Name, defaultClass)
		if slices.ContainsFunc(s.Classes[:i], func(o Class) bool { return o.Name == c.Name }) {
			return Spec{}, fmt.Errorf("two classes are named %q: give each a name of its own", c.Name)
		}
		if !shared {
			c.Share = 1
		}
		if len(c.Lengths) == 0 {
			c.Size = cmp.Or(c.Size, DefaultSize)
		}
		if err := cmp.Or(c.checkReaders(), c.Bitrate.check(), c.checkSizes(int64(s.Chunk))); err != nil {
			return Spec{}, fmt.Errorf("class %q: %w", c.Name, err)
		}
	}
	return Spec{Seed: s.Seed, Arrivals: s.Arrivals, Chunk: s.Chunk, Classes: s.Classes}, nil
}

// listClasses gives s a list of classes that it shares with no other spec.
func (s *Spec) listClasses() error {
	switch {
	case s.Mix != "":
		return s.expandMix()
	case s.Scale != 0:
		return errors.New("scale applies only to a mix: set objects instead")
	case len(s.Classes) == 0:
		s.Classes = []Class{s.Class}
	case !s.empty():
		return errors.New("with a list of classes, settings such as objects, zipf and size go inside each class")
	default:
		s.Classes = slices.Clone(s.Classes)
	}
	return nil
}

func (c Class) empty() bool { return reflect.ValueOf(c).IsZero() }

func (c *Class) checkReaders() error {
	switch {
	case c.Objects == 0:
		return errors.New("objects is missing: want the size of the catalogue, such as 10000")
	case !(c.Share > 0) || math.IsInf(c.Share, 1):
		return fmt.Errorf("share is %g: want a number above 0 for every class, or for none", c.Share)
	case !(c.Impatience >= 0 && c.Impatience <= 1):
		return fmt.Errorf("impatience is %g: want a share of the readers, from 0 to 1", c.Impatience)
	}
	return nil
}

func (c *Class) checkSizes(chunk int64) error {
	switch {
	case c.Size < 0:
		return fmt.Errorf("size is %v: want 1 byte or more", c.Size)
	case c.MaxSize != 0 && c.MaxSize < c.Size:
		return fmt.Errorf("the largest size, %v, is below the size of %v", c.MaxSize, c.Size)
	case len(c.Lengths) == 0:
		return checkObjectSize(int64(max(c.Size, c.MaxSize)), chunk)
	case c.Size != 0 || c.MaxSize != 0 || c.Bitrate.Mean == 0:
		return errors.New("lengths need a bitrate, and take the place of size")
	case slices.Min(c.Lengths) <= 0:
		return errors.New("lengths must be above 0, such as 30m")
	}
	largest := slices.Max(c.Lengths).Seconds() * max(c.Bitrate.Mean, c.Bitrate.Max) / 8
	return checkObjectSize(int64(min(largest, maxObjectSize+1)), chunk)
}

func (b Bitrate) check() error {
	switch {
	case b == Bitrate{}:
	case !(b.Mean >= 1 && b.Deviation >= 0) || math.IsInf(b.Mean+b.Deviation, 1):
		return errors.New("bitrate needs a mean of at least 1 bit a second, and no negative deviation")
	case b.Deviation > 0 && !(1 <= b.Min && b.Min <= b.Mean && b.Mean <= b.Max):
		return errors.New("a bitrate with a deviation needs a min of at least 1 and a max, with the mean between them")
	}
	return nil
}
