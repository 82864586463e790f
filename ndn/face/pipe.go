package face

import (
	"fmt"
	"net"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// pipeScheme is that of a connection in memory. [ParseURI] does not take it.
const pipeScheme = "pipe"

// Pipe is like [Set.Connect], but leads through memory to another set of this
// process, which accepts it as a listener would. It is a [Face.Local] face
// there if local is set. The name stands for its address at both ends.
func (s *Set) Pipe(far *Set, name string, local bool) *Face {
	address := URI{pipeScheme, name}
	how := accepted
	if local {
		how = acceptedLocally
	}
	return s.connect(address, new(Options), func(*Face) (connection, error) {
		if !far.join() {
			return nil, fmt.Errorf("connect to %s: %w", address, net.ErrClosed)
		}
		here, there := transport.NewPipe()
		go func() {
			defer far.running.Done()
			far.serve(address, new(Options), how, ordered{there, address})
		}()
		return ordered{here, address}, nil
	})
}
