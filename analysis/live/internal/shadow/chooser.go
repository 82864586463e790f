package shadow

import "math"

// chooser picks the policy to run. It keeps each one's lead over the running one,
// in hits that fade with time.
type chooser struct {
	leads [Kinds]float64
	// variances is what chance would make of each lead, faded alike.
	variances [Kinds]float64
	switches  uint32
}

const (
	// A hit fades over so many requests for each item held, or else over leastMemory.
	memory, leastMemory = 20, 5000
	// A switch costs hits, since the new policy takes time to sort what it finds. It takes
	// a lead of so much for each item held, and so many deviations of chance.
	switchCost, deviations = 0.02, 2
	stretchesPerPool       = 64
)

// note takes the results of one request, and returns the kind to run. The request's reader has
// been through so many earlier chunks of its object. A hit on a dormant packet is no reason to
// switch: that was kept from before the last switch, and a pool that switched now would not have it.
func (c *chooser) note(results *[Kinds + 1]result, dormant bool, earlier float64, running, items int) (best int) {
	// The chunks of a read hit or miss together, so n of them add n² to the variance. Of a
	// long object each stretch counts by itself, or else a loop would never make a lead.
	run := min(earlier, float64(items)/stretchesPerPool)
	kept := 1 - 1/max(memory*float64(items), leastMemory)
	best = running
	for kind := range c.leads {
		c.leads[kind], c.variances[kind] = c.leads[kind]*kept, c.variances[kind]*kept
		switch hits, own := results[kind] == hit, results[running] == hit; {
		case hits && !own && !dormant:
			c.leads[kind]++
			c.variances[kind] += 1 + 2*run
		case own && !hits:
			c.leads[kind]--
			c.variances[kind] += 1 + 2*run
		}
		if c.leads[kind] > c.leads[best] {
			best = kind
		}
	}
	if c.leads[best] <= switchCost*float64(items)+deviations*math.Sqrt(c.variances[best]) {
		return running
	}
	return best
}

// rebase makes the leads those over another kind.
func (c *chooser) rebase(running int) {
	c.switches++
	lead, variances := c.leads[running], c.variances[running]
	for kind := range c.leads {
		c.leads[kind], c.variances[kind] = c.leads[kind]-lead, max(c.variances[kind], variances)
	}
}
