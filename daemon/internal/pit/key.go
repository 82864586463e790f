package pit

import (
	"hash/maphash"

	"github.com/chestore/chestore/ndn"
)

// Key is a hash of a name. A packet's is worked out once, before any lock is taken.
type Key uint64

// seed is secret, so that nobody outside can choose names that collide.
var seed = maphash.MakeSeed()

// KeyOf is the key of a name.
func KeyOf(name ndn.Name) Key { return Key(maphash.Bytes(seed, name)) }
