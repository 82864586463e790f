package face

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// acceptRetry is the wait after a failed accept, which mostly means that the
// process is out of descriptors.
const acceptRetry = 50 * time.Millisecond

// Listen accepts faces until the set is closed. It returns the address that
// it bound, which tells the port when port 0 was asked for.
func (s *Set) Listen(at URI, options Options) (URI, error) {
	bound, err := s.listen(at, &options)
	if err != nil {
		return URI{}, fmt.Errorf("listen on %s: %w", at, bare(err))
	}
	return bound, nil
}

func (s *Set) listen(at URI, options *Options) (URI, error) {
	var l net.Listener
	var err error
	switch at.Transport() {
	case "dev":
		return s.listenEthernet(at, options)
	case "ether":
		return URI{}, errors.New("to listen on Ethernet, name the interface, as in dev://eth0")
	case "udp":
		if at.Multicast() {
			return s.listenToGroup(at, options)
		}
		return s.listenUDP(at, options)
	case "unix":
		l, err = listenUnix(at.Address)
	case "ws":
		l, err = net.Listen("tcp", at.Address)
	default:
		l, err = net.Listen(at.Scheme, at.Address)
	}
	if err != nil {
		return URI{}, err
	}
	bound := socketURI(at.Transport(), l.Addr())
	l = &guardedListener{l, s, options}
	s.closeWithSet(l.Close)
	if at.Scheme == "ws" {
		s.serveWebSocket(l, bound, options)
	} else {
		s.running.Go(func() { s.acceptStreams(l, bound, options) })
	}
	return bound, nil
}

// closeWithSet has a listening socket closed by the time that Close returns.
func (s *Set) closeWithSet(closeSocket func() error) {
	s.running.Add(1)
	context.AfterFunc(s.ctx, func() {
		_ = closeSocket()
		s.running.Done()
	})
}

// listenUnix replaces a socket that a dead process left behind, but neither a
// live one nor any other kind of file. Like NFD, it lets every user connect;
// the folder's permissions can narrow that.
func listenUnix(path string) (net.Listener, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	if info, err := os.Lstat(path); err == nil {
		if info.Mode().Type() != fs.ModeSocket {
			return nil, errors.New("a file that is not a socket is in the way")
		}
		conn, err := net.DialTimeout("unix", path, dialTimeout)
		if err == nil {
			_ = conn.Close()
			return nil, errors.New("another forwarder is listening there")
		}
		if errors.Is(err, syscall.ECONNREFUSED) {
			_ = os.Remove(path) // if it stays, Listen says so
		}
	}
	l, err := net.Listen("unix", path)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, 0o666); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// guardedListener turns away sources that are not allowed, and outlasts
// failures to accept.
type guardedListener struct {
	net.Listener
	set     *Set
	options *Options
}

func (l *guardedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil, err
		}
		if err != nil {
			l.set.drop(DropFaceLimit)
			time.Sleep(acceptRetry)
			continue
		}
		from, ok := conn.RemoteAddr().(*net.TCPAddr)
		if !ok || l.options.allows(from.AddrPort().Addr()) {
			return conn, nil
		}
		l.set.refuse(l.options, from.AddrPort(), notAllowed)
		_ = conn.Close()
	}
}

func (s *Set) acceptStreams(l net.Listener, bound URI, options *Options) {
	for {
		conn, err := l.Accept()
		if err != nil {
			return
		}
		remote := bound // a Unix client has no address of its own
		if bound.Scheme != "unix" {
			remote = socketURI("tcp", conn.RemoteAddr())
		}
		how := accepted
		if remote.Loopback() {
			how = acceptedLocally
		}
		if c, err := newStream(bound.Transport(), conn); err == nil {
			s.running.Go(func() { s.serve(remote, options, how, c) })
		}
	}
}

// serve runs an accepted connection as a face, if there is room for one.
func (s *Set) serve(remote URI, options *Options, how origin, c connection) {
	f, err := s.add(remote, options, how)
	if err != nil {
		_ = c.Close()
		return
	}
	s.remove(f, s.run(f, c))
}
