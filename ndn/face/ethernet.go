package face

import (
	"context"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// etherPort is the neighbours on one network interface. Those that are dialled
// have a socket each, and the others share the listener's.
type etherPort struct {
	// onDemand has the accepted faces, and its mutex guards the rest.
	onDemand[transport.MAC]
	name string
	// dialled counts the sockets that hear each neighbour, whom the listener then ignores.
	dialled map[transport.MAC]int
}

func (s *Set) etherPort(name string) *etherPort {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.etherPorts[name] == nil {
		s.etherPorts[name] = &etherPort{onDemand: onDemand[transport.MAC]{set: s}, name: name, dialled: map[transport.MAC]int{}}
	}
	return s.etherPorts[name]
}

// openEthernet also returns the largest frame to send.
func openEthernet(name string, far transport.MAC) (transport.Socket, int, error) {
	socket, mtu, err := transport.OpenEthernet(name, far)
	return socket, min(max(mtu, MinMTU), ndn.MaxPacketSize), err
}

// dialEthernet connects to a neighbour or a group.
func (s *Set) dialEthernet(remote URI) (connection, error) {
	name, far := remote.Interface(), remote.station()
	socket, mtu, err := openEthernet(name, far)
	if err != nil {
		return nil, err
	}
	return interfaceConnection{socket, name, mtu, s.etherPort(name).claim(far)}, nil
}

// claim has the listener ignore a neighbour, until release is called.
func (p *etherPort) claim(far transport.MAC) (release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.dialled[far]++
	p.giveWay(far)
	return sync.OnceFunc(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.dialled[far]--
		if p.dialled[far] == 0 {
			delete(p.dialled, far)
		}
	})
}

// listenEthernet joins NDN's group on an interface, and makes a face for each
// neighbour that sends to this host. It waits for an interface that is not ready.
func (s *Set) listenEthernet(at URI, options *Options) (URI, error) {
	if _, err := s.listenToGroup(etherURI(etherGroup, at.Address), options); err != nil {
		return URI{}, err
	}
	p := s.etherPort(at.Address)
	socket, mtu, err := openEthernet(p.name, transport.MAC{})
	s.running.Go(func() { s.sweepUntilClosed(p.sweep) })
	s.running.Go(func() {
		for {
			if err == nil { // the group's face reports why not
				p.serve(socket, mtu, options)
			}
			select {
			case <-s.ctx.Done():
				return
			case <-time.After(quickRetry):
				socket, mtu, err = openEthernet(p.name, transport.MAC{})
			}
		}
	})
	return at, nil
}

// serve reads the listener's socket until it fails, and then closes its faces.
func (p *etherPort) serve(socket transport.Socket, mtu int, options *Options) {
	closeSocket := func() { _ = socket.Close() }
	defer closeSocket()
	defer context.AfterFunc(p.set.ctx, closeSocket)()
	// Only closing fails a write here: other errors concern one frame.
	out := &outbox{set: p.set, writer: socket, fail: func(error) {}}
	defer out.close()

	linkTo := func(station transport.MAC) *link {
		// All neighbours wait in the one queue of the interface, so that is the one to watch.
		return &link{
			outbox: out, near: URI{"dev", p.name}, options: options, mtu: mtu,
			marker: new(marker), to: transport.StationEndpoint(socket, station),
		}
	}
	err := p.set.deliverDatagrams(socket, new(sync.Mutex), func(_ time.Time, d *transport.Datagram) *Face {
		return p.faceFor(d.Station, options, linkTo)
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, f := range p.faces {
		f.cancel(err)
	}
}

func (p *etherPort) faceFor(from transport.MAC, options *Options, linkTo func(transport.MAC) *link) *Face {
	p.mu.Lock()
	f := p.faces[from]
	switch {
	case p.dialled[from] > 0 || from.Multicast(): // a group is nobody's own address
		f = nil
	case f == nil:
		f = p.admit(from, etherURI(from, p.name), options, func() *link { return linkTo(from) })
		if f != nil {
			defer p.set.handler.Changed(f, nil)
		}
	}
	p.mu.Unlock()
	return f
}

func (p *etherPort) sweep(now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closeIdle(now)
}
