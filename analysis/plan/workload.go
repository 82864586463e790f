package plan

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/chestore/chestore/analysis/model"
)

// A Workload is the demand on a cache: one catalogue, several classes, or a
// named mix from the papers.
type Workload struct {
	Catalogue `yaml:",inline"`
	Mix       string  `yaml:"mix"` // "2011", "2015", "torrents" or "video"
	Classes   []Class `yaml:"classes"`
	// Hit ratios depend on the intensity only where read times count. It is
	// given as Rate, in requests for objects a second, or as Traffic.
	Rate    float64   `yaml:"rate"`
	Traffic Bandwidth `yaml:"traffic"`
}

// A Class is one kind of traffic in a workload.
type Class struct {
	Name      string  `yaml:"name"`
	Share     float64 `yaml:"share"` // of the bytes requested, relative to the other classes
	Catalogue `yaml:",inline"`
	// At level 1 of a [Hit] plan, a class may have a Budget of its own out of
	// the capacity, or Bypass the cache.
	Budget Capacity `yaml:"budget"`
	Bypass bool     `yaml:"bypass"`
}

// demand is a checked workload, as the models take it.
type demand struct {
	classes []Class
	bins    []model.Popularity // by class
	unit    Unit
	timed   bool // rates are per second; otherwise time counts requests
}

func (w Workload) demand() (demand, error) {
	w, err := w.withMix()
	if err != nil {
		return demand{}, err
	}
	classes, err := w.classes()
	if err != nil {
		return demand{}, err
	}
	d := demand{classes: classes, unit: InObjects}
	if classes[0].sized() {
		d.unit = InBytes
	}
	for i, class := range classes {
		p, err := class.popularity()
		switch {
		case err != nil && len(w.Classes) == 0:
			return demand{}, err
		case err == nil:
			err = class.fitsWith(classes[:i])
		}
		if err != nil {
			return demand{}, fmt.Errorf("class %d (%s): %w", i+1, class.Name, err)
		}
		d.bins = append(d.bins, p.Scale(class.Share/p.Traffic(), 1))
	}
	return d, d.setIntensity(w.Rate, float64(w.Traffic))
}

// classes returns at least one class.
func (w Workload) classes() ([]Class, error) {
	switch single := !reflect.ValueOf(w.Catalogue).IsZero(); {
	case single && len(w.Classes) > 0:
		return nil, errors.New("both classes and a single catalogue are given: want objects, popularity and size inside each class")
	case single:
		return []Class{{Name: allClasses, Share: 1, Catalogue: w.Catalogue}}, nil
	case len(w.Classes) == 0:
		return nil, errors.New("no workload: want objects and zipf, a mix, classes in a file, a trace, or a daemon to take it from")
	}
	return w.Classes, within("the number of classes", float64(len(w.Classes)), 1, maxListed)
}

// allClasses names the total, and the only class of a single catalogue.
const allClasses = "all"

func (c Class) fitsWith(earlier []Class) error {
	switch {
	case c.Name == "" || slices.ContainsFunc(earlier, func(other Class) bool { return other.Name == c.Name }):
		return errors.New("want a name that no other class has")
	case len(earlier) > 0 && c.sized() != earlier[0].sized():
		return errors.New("want an object_size for every class, or for none")
	case c.Bypass && c.Budget.given:
		return errors.New("want a budget or bypass, not both")
	}
	return within("share", c.Share, 1e-15, 1e15)
}

func (d *demand) setIntensity(rate, traffic float64) error {
	all := d.all()
	scale := cmp.Or(rate, 1) / all.Requests()
	switch {
	case rate != 0 && traffic != 0:
		return errors.New("both rate and traffic are given: want one, since the other follows from it")
	case traffic != 0 && d.unit != InBytes:
		return errors.New("traffic needs an object_size")
	case traffic != 0:
		scale = traffic / all.Traffic()
	}
	d.timed = rate != 0 || traffic != 0
	for i, p := range d.bins {
		d.bins[i] = p.Scale(scale, 1)
	}
	return within("rate", cmp.Or(rate, 1), 1e-12, 1e15)
}

// charge makes each object take its footprint of a cache.
func (d demand) charge(footprint func(size float64) float64) {
	for _, p := range d.bins {
		for i := range p {
			p[i].Overhead = footprint(p[i].Size) - p[i].Size
		}
	}
}

func bareVolume(p model.Popularity) (volume float64) {
	for _, b := range p {
		volume += b.Count * b.Size
	}
	return volume
}

// all returns the classes as one catalogue.
func (d demand) all() model.Popularity { return slices.Concat(d.bins...) }

// coarse returns d in fewer bins, for the many solutions of a curve.
func (d demand) coarse() demand {
	d.bins = slices.Clone(d.bins)
	for i, p := range d.bins {
		d.bins[i] = p.Coarse()
	}
	return d
}

// needPace checks that d says how reading an object overlaps with other requests.
func (d demand) needPace(what string) error {
	if !d.timed || !slices.ContainsFunc(d.all(), func(b model.Bin) bool { return b.ReadTime > 0 }) {
		return fmt.Errorf("%s depends on how long objects take to read: want read_times or bitrate, and rate or traffic", what)
	}
	return nil
}

// amount returns a capacity in d's unit; one that was not given is 0.
func (d demand) amount(key string, c Capacity) (float64, error) {
	switch {
	case c.amount == 0 || c.inBytes == (d.unit == InBytes):
		return c.amount, nil
	case c.inBytes:
		return 0, fmt.Errorf("%s %v is in bytes: want an object_size too, or a bare number of objects", key, c)
	}
	all := d.all()
	if slices.ContainsFunc(all, func(b model.Bin) bool { return b.Size != all[0].Size }) {
		return 0, fmt.Errorf("%s %v counts objects, but they differ in size: want a unit, as in 100GB", key, c)
	}
	return c.amount * (all[0].Size + all[0].Overhead), nil
}
