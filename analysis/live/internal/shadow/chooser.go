package shadow

import "math"

// chooser picks the policy to run. It keeps each one's lead over the running one,
// in hits that fade with time.
type chooser struct {
	leads [Kinds]float64
	// differences is how often each has differed from the running one, faded alike.
	differences [Kinds]float64
}

const (
	// A hit fades over so many requests for each item held, or else over leastMemory.
	memory, leastMemory = 20, 5000
	// A switch costs hits, since the new policy takes time to sort what it finds. It takes
	// a lead of so much for each item held, and so many deviations of chance.
	switchCost, deviations = 0.005, 2
)

// note takes the results of one request, and returns the kind to run.
func (c *chooser) note(results *[Kinds + 1]result, running, items int) (best int) {
	kept := 1 - 1/max(memory*float64(items), leastMemory)
	best = running
	for kind := range c.leads {
		c.leads[kind], c.differences[kind] = c.leads[kind]*kept, c.differences[kind]*kept
		switch hits, own := results[kind] == hit, results[running] == hit; {
		case hits && !own:
			c.leads[kind]++
			c.differences[kind]++
		case own && !hits:
			c.leads[kind]--
			c.differences[kind]++
		}
		if c.leads[kind] > c.leads[best] {
			best = kind
		}
	}
	if c.leads[best] <= switchCost*float64(items)+deviations*math.Sqrt(c.differences[best]) {
		return running
	}
	return best
}

// rebase makes the leads those over another kind.
func (c *chooser) rebase(running int) {
	lead, differences := c.leads[running], c.differences[running]
	for kind := range c.leads {
		c.leads[kind], c.differences[kind] = c.leads[kind]-lead, max(c.differences[kind], differences)
	}
}
