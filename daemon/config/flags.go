package config

import (
	"strings"

	"github.com/spf13/pflag"

	"github.com/chestore/chestore/internal/policy"
)

// AddFlags declares the flags that [Load] reads. Those with a value are plain
// strings, so that it is judged in one place wherever it came from.
func AddFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "read settings from this YAML, TOML or JSON `FILE`")
	flags.StringArray("listen", nil, "accept faces at this `URI`: tcp://, udp://, unix://, ws://, or dev://INTERFACE for Ethernet (repeats; default loopback and NFD's socket)")
	flags.StringArray("allow", nil, "have the listeners serve only this `NETWORK`, such as 192.0.2.0/24 (repeats; default all)")
	flags.StringArray("upstream", nil, "send misses to this `URI` (repeats; several share the names by hash)")
	flags.Bool("readvertise", false, "tell a routing daemon (NLSR or ndnd dv) of the prefixes that applications register")
	flags.String("level", "", "`1` faces users, 2 serves the misses of level-1 caches (default 1)")
	flags.String("memory", "", "RAM budget, index included, as a `SIZE` (default 256MiB at level 1, 1GiB at level 2)")
	flags.String("flash-dir", "", "keep the flash tier in `DIR`")
	flags.String("flash", "", "flash budget, as a `SIZE`")
	flags.String("flash-writes-per-day", "", "write at most this `SIZE` to flash a day (default no limit)")
	flags.String("policy", "", "`POLICY` for what to keep: "+strings.Join(policy.Names(), ", ")+", or auto for the one that hits most (default lru)")
	flags.String("peering", "", "`MODE`: off, load-sharing or cooperative (default off)")
	flags.String("group", "", "the `NAME` of the peer group, which keeps members of others out")
	flags.String("self", "", "the `URI` at which peers reach this daemon")
	flags.StringArray("peer", nil, "a fixed peer's `URI` (repeats)")
	flags.StringArray("join", nil, "find peers by gossip with this member, as `HOST[:PORT]` (repeats)")
	flags.String("gossip", "", "listen for gossip at `HOST:PORT`")
	flags.String("gossip-key-file", "", "`FILE` with the group's shared key, required off loopback")
	flags.String("http", "", "serve metrics and the status page at `HOST:PORT`, or off (default "+DefaultHTTP+")")
	flags.String("window", "", "`DURATION` that the ratio gauges cover (default 1m)")
	flags.String("log-level", "", "`LEVEL`: debug, info, warn or error (default info)")
	flags.String("log-format", "", "`FORMAT`: text or json (default text)")
}
