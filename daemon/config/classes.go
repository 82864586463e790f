package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/daemon/internal/prefixes"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// defaultClass has the names that no other class has.
const defaultClass = "default"

const maxClasses = 64

// Division is how the classes divide the store.
//
// Deprecated: only chestore itself needs it.
type Division struct {
	// Classes starts with the default class. Members has the same order.
	Classes []Class
	Members []analysis.Class
	Pools   []analysis.Pool
}

// Classifier returns a function that gives a name's index in Classes. Its cost does
// not depend on the number of prefixes, and it is safe for concurrent use.
func (d Division) Classifier() func(ndn.Name) uint8 {
	var classes prefixes.Map[uint8]
	for i, class := range d.Classes {
		for _, prefix := range class.Prefixes {
			classes.Set(prefix, uint8(i))
		}
	}
	return classes.Longest
}

func (c Class) dedicated() bool { return c.Memory > 0 || c.Flash > 0 }

// Divide works out the pools. A class that has a budget on one tier only gets
// the same share of the other, and the classes without budgets share the rest.
// If nothing is left, they bypass the store. Classes with automatic memory have
// pools of their own out of that rest, which all start equal.
func (c *Config) Divide() Division {
	d := Division{Classes: []Class{{Name: defaultClass}}}
	for _, class := range c.Classes {
		if class.Name == defaultClass {
			d.Classes[0] = class
		} else {
			d.Classes = append(d.Classes, class)
		}
	}
	rest, shared := c.leftOver(), analysis.NoPool
	for _, class := range d.Classes {
		pool := analysis.NoPool
		switch {
		case class.Bypass:
		case class.dedicated():
			pool, d.Pools = len(d.Pools), append(d.Pools, c.poolOf(class))
		case class.AutoMemory:
			pool, d.Pools = len(d.Pools), append(d.Pools, analysis.Pool{Auto: true})
		case shared == analysis.NoPool && rest.Memory >= minMemory:
			shared, d.Pools = len(d.Pools), append(d.Pools, rest)
			fallthrough
		default:
			pool = shared
		}
		d.Members = append(d.Members, analysis.Class{Name: class.Name, Pool: pool})
	}
	d.shareOut(rest.Memory)
	return d
}

// shareOut divides memory among the automatic pools, if there are any. The shared pool is then one of them.
func (d Division) shareOut(memory int64) {
	if !slices.ContainsFunc(d.Pools, func(p analysis.Pool) bool { return p.Auto }) {
		return
	}
	var pools []*analysis.Pool
	for i := range d.Pools {
		if p := &d.Pools[i]; p.Auto || p.Shared {
			pools = append(pools, p)
		}
	}
	for i, p := range pools {
		p.Auto, p.Memory = true, memory/int64(len(pools)-i)
		memory -= p.Memory
	}
}

func (c *Config) poolOf(class Class) analysis.Pool {
	share := func(part, whole, of input.Size) int64 { return int64(float64(part) / float64(whole) * float64(of)) }
	pool := analysis.Pool{Memory: int64(class.Memory), Flash: int64(class.Flash)}
	if class.Memory == 0 && c.Flash > 0 {
		pool.Memory = share(class.Flash, c.Flash, c.Memory)
	} else if class.Flash == 0 && c.Memory > 0 {
		pool.Flash = share(class.Memory, c.Memory, c.Flash)
	}
	return pool
}

func (c *Config) leftOver() analysis.Pool {
	rest := analysis.Pool{Memory: int64(c.Memory), Flash: int64(c.Flash), Shared: true}
	for _, class := range c.Classes {
		if class.dedicated() {
			pool := c.poolOf(class)
			rest.Memory, rest.Flash = rest.Memory-pool.Memory, rest.Flash-pool.Flash
		}
	}
	return rest
}

var plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)

func (c *Config) checkClasses(p *problems) {
	p.require(len(c.Classes) < maxClasses, "classes", "there are %d; the most is %d", len(c.Classes), maxClasses-1)
	owners := map[string]string{}
	for i, class := range c.Classes {
		key := fmt.Sprintf("classes[%d]", i)
		p.require(plainName.MatchString(class.Name) && class.Name != "all", key+".name",
			`%q will not do: use up to 63 letters, digits, "-", "_" and ".", and not "all"`, class.Name)
		p.require(!slices.ContainsFunc(c.Classes[:i], func(other Class) bool { return other.Name == class.Name }), key+".name",
			"there is already a class %q; list all its prefixes in one place", class.Name)
		p.add(key, c.checkClass(class))
		for _, prefix := range class.Prefixes {
			owner, taken := owners[string(prefix)]
			p.require(!taken, key+".prefixes", "%s is already in class %q", prefix, owner)
			owners[string(prefix)] = class.Name
		}
	}
	rest := c.leftOver()
	p.require(rest.Memory >= 0, "classes", "their memory budgets are %s more than memory (%s): lower them or raise it", input.Size(-rest.Memory), c.Memory)
	tooSmall := func(pool analysis.Pool) bool { return pool.Auto && pool.Memory < minMemory }
	p.require(rest.Memory < 0 || !slices.ContainsFunc(c.Divide().Pools, tooSmall), "classes",
		"the fixed budgets leave %s for those with memory: auto, which is not a full packet each: lower them or raise memory", input.Size(max(rest.Memory, 0)))
	p.require(rest.Flash >= 0 || c.Flash == 0, "classes", "their flash budgets are %s more than flash (%s): lower them or raise it", input.Size(-rest.Flash), c.Flash)
}

func (c *Config) checkClass(class Class) error {
	switch {
	case len(class.Prefixes) == 0 && class.Name != defaultClass:
		return errors.New("it needs prefixes, as in prefixes: [/example/video]")
	case class.AutoMemory && (class.dedicated() || c.Flash > 0):
		return errors.New("memory: auto works only without a flash tier, and in place of a size: give the class a size, or no budget")
	case class.Bypass && (class.dedicated() || class.AutoMemory):
		return errors.New("a class that bypasses the store cannot have a budget: remove one or the other")
	case class.Flash > 0 && c.Flash == 0:
		return errors.New("it has a flash budget, but the daemon has no flash tier: set flash and flash-dir")
	case class.dedicated() && c.poolOf(class).Memory < minMemory:
		return fmt.Errorf("its %d bytes of memory cannot hold one full packet: give it a size with a unit, such as memory: 64MiB", c.poolOf(class).Memory)
	}
	return nil
}

// FirstPolicy is the one that pools are made with. Under auto, the shadow caches then choose.
func (c *Config) FirstPolicy() store.Policy {
	if c.Policy == policy.Auto {
		return store.LRU
	}
	return c.Policy
}
