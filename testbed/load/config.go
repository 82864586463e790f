package load

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const (
	maxWindow = 1 << 16
	maxFaces  = 1 << 13
)

// Config says how a [Consumer] sends its requests. Start from [DefaultConfig].
type Config struct {
	Forwarder face.URI `yaml:"-"`
	// MTU is [face.Options.MTU].
	MTU int `yaml:"-"`
	// Prefix is [workload.DefaultPrefix] if it is nil.
	Prefix ndn.Name `yaml:"prefix"`
	// Origin, if set, must serve this consumer alone. Its count of the misses
	// is then used instead of the stamps in the Data.
	Origin *Origin `yaml:"-"`
	// AnyContent takes any Data of the right name for a hit, unchecked. It is for
	// responders that are not an [Origin].
	AnyContent bool `yaml:"-"`

	// Window is the most requests under way, over all Faces together.
	Window int `yaml:"window"`
	Faces  int `yaml:"faces"`
	// Overlap sends a request at once even if its name is pending on its face.
	// Otherwise it waits for that answer, because a forwarder that lacks the
	// Data takes it for a retransmission. It suits runs with nothing but hits.
	Overlap bool `yaml:"overlap"`

	// Rate spaces the requests evenly, this many to the second. Speed instead
	// follows their simulated times, this many times faster. With neither, the
	// window is kept full.
	Rate  float64 `yaml:"rate"`
	Speed float64 `yaml:"speed"`

	// Timeout is the wait before each of the Retries, and before giving up.
	Timeout     time.Duration `yaml:"timeout"`
	Retries     int           `yaml:"retries"`
	MustBeFresh bool          `yaml:"must_be_fresh"`
}

// DefaultConfig keeps 64 requests in flight on one face.
func DefaultConfig(forwarder face.URI) Config {
	return Config{Forwarder: forwarder, Window: 64, Faces: 1, Timeout: time.Second, Retries: 5}
}

// Check reports what is wrong with the settings.
func (c *Config) Check() error {
	switch {
	case c.Window < 1 || c.Window > maxWindow:
		return fmt.Errorf("window is %d: want 1 to %d requests", c.Window, maxWindow)
	case c.Faces < 1 || c.Faces > maxFaces:
		return fmt.Errorf("faces is %d: want 1 to %d", c.Faces, maxFaces)
	case !(c.Rate >= 0 && c.Speed >= 0) || math.IsInf(c.Rate+c.Speed, 1):
		return errors.New("rate and speed must be numbers above 0")
	case c.Rate > 0 && c.Speed > 0:
		return errors.New("rate and speed both set the pace: choose one")
	case c.Timeout < time.Millisecond:
		return fmt.Errorf("timeout is %v: want 1ms or more", c.Timeout)
	case c.Retries < 0:
		return fmt.Errorf("retries is %d: want 0 or more", c.Retries)
	}
	return nil
}

// Limit ends a run at whichever of its bounds comes first. A bound of 0 is
// none, so the zero Limit runs to the end of the source.
type Limit struct {
	Requests uint64        `yaml:"requests"`
	Duration time.Duration `yaml:"duration"`
}
