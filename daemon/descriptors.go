package daemon

import (
	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/daemon/config"
)

// descriptors is how the process's limit on open files is shared out, so that a
// crowd of clients leaves flash, the upstreams and HTTP theirs.
type descriptors struct{ limit, faces, http int }

func shareDescriptors(c *config.Config) descriptors {
	var open unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &open) != nil {
		return descriptors{http: maxHTTPConnections}
	}
	limit := int(min(open.Cur, 1<<30))
	d := descriptors{limit: limit, http: max(min(limit/16, maxHTTPConnections), 1)}
	// A sixteenth is for the upstreams and peers that come later.
	const ownFiles, flashFiles = 16, 24
	kept := ownFiles + d.http + limit/16 + len(c.Listeners()) + 2*(len(c.Upstream)+len(c.Peer))
	if c.Flash > 0 {
		kept += flashFiles
	}
	links := map[config.Link]bool{}
	for _, r := range c.Routes {
		for _, hop := range r.Upstream {
			links[hop.Link] = true
		}
	}
	d.faces = max(limit-kept-2*len(links), 2)
	return d
}
