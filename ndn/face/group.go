package face

import (
	"errors"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

var errNoInterface = errors.New("it needs an interface, as in udp://224.0.23.170%eth0 or ether://[02:00:00:00:00:01%eth0]")

// interfaceConnection is a socket on a network interface, for one neighbour on
// Ethernet or for one group.
type interfaceConnection struct {
	transport.Socket
	name    string
	mtu     int
	release func()
}

func (s *Set) dialOnInterface(remote URI) (connection, error) {
	name := remote.Interface()
	switch {
	case name == "":
		return nil, errNoInterface
	case remote.Scheme == "ether":
		return s.dialEthernet(remote)
	}
	socket, err := transport.JoinUDP(name, remote.ip())
	if err != nil {
		return nil, err
	}
	// NFD reassembles nothing that comes to a UDP group, so fragmenting is left to IP.
	return interfaceConnection{socket, name, ndn.MaxPacketSize, func() {}}, nil
}

func (c interfaceConnection) link(options *Options) *link {
	l := newLink(c.Socket, URI{"dev", c.name}, options)
	l.mtu = c.mtu
	return l
}

func (c interfaceConnection) Close() error {
	c.release()
	return c.Socket.Close()
}

func (c interfaceConnection) read(f *Face, _ *outbox) error {
	return f.set.deliverDatagrams(c.Socket, new(sync.Mutex), func(_ time.Time, d *transport.Datagram) *Face {
		if options := f.listening.Load(); options != nil && d.From.IsValid() && !options.allows(d.From.Addr()) {
			f.set.refuse(options, d.From, notAllowed)
			return nil
		}
		return f
	})
}

// groupFace finds or makes the face of a group. With two, each packet would arrive twice.
func (s *Set) groupFace(group URI, options *Options) *Face {
	s.joining.Lock()
	defer s.joining.Unlock()
	for _, f := range s.Faces() {
		if f.multiAccess && f.remote.Address == group.Address && f.Err() == nil {
			return f
		}
	}
	return s.connect(group, options, s.dial)
}

// listenToGroup fails only over what waiting for the interface would not mend.
func (s *Set) listenToGroup(group URI, options *Options) (URI, error) {
	if trial, err := s.dialOnInterface(group); err == nil {
		_ = trial.Close()
	} else if !errors.Is(err, transport.ErrInterface) {
		return URI{}, err
	}
	f := s.groupFace(group, options)
	f.listening.Store(options)
	f.Tune(options.tuning())
	return group, nil
}
