package face

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"syscall"
	"time"

	"github.com/coder/websocket"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const handshakeTimeout = 5 * time.Second

// socketKey is that of the TCP socket in a request's context.
type socketKey struct{}

func dialWebSocket(ctx context.Context, remote URI) (connection, error) {
	conn, _, err := websocket.Dial(ctx, remote.String(), nil) //nolint:bodyclose // the library closes it
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", remote, err)
	}
	return ordered{transport.NewWebSocket(conn, nil), URI{Scheme: "ws"}}, nil
}

func (s *Set) serveWebSocket(l net.Listener, bound URI, options *Options) {
	server := &http.Server{
		ReadHeaderTimeout: handshakeTimeout,
		MaxHeaderBytes:    16 << 10,
		ErrorLog:          log.New(io.Discard, "", 0),
		ConnContext: func(ctx context.Context, c net.Conn) context.Context {
			socket, _ := c.(*net.TCPConn).SyscallConn() // it fails only for a nil connection
			return context.WithValue(ctx, socketKey{}, socket)
		},
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			s.upgrade(w, r, bound, options)
		}),
	}
	server.SetKeepAlivesEnabled(false)
	s.running.Go(func() {
		_ = server.Serve(l) // until the listener is closed
		_ = server.Close()
	})
}

func (s *Set) upgrade(w http.ResponseWriter, r *http.Request, bound URI, options *Options) {
	if !s.join() {
		return
	}
	defer s.running.Done()
	// The library trusts a page from the host that the request names, which a
	// page can choose by rebinding its own name. So name the listener instead.
	r.Host = bound.Address
	from, _ := netip.ParseAddrPort(r.RemoteAddr)
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{OriginPatterns: originPatterns(options.Origins)})
	if err != nil {
		reason := fmt.Sprintf("%.200s", err)
		if r.Header.Get("Origin") != "" {
			reason += "; a page needs its host among the listener's origins"
		}
		s.refuse(options, from, reason)
		return
	}
	socket := r.Context().Value(socketKey{}).(syscall.RawConn)
	s.serve(ipURI("ws", from), options, accepted, ordered{transport.NewWebSocket(conn, socket), bound})
}

// originPatterns lets a host without a port stand for all its ports. It also
// allows for a browser leaving out the port that its scheme implies.
func originPatterns(origins []string) (patterns []string) {
	for _, origin := range origins {
		origin = strings.TrimSuffix(origin, "/")
		scheme, host, schemed := strings.Cut(origin, "://")
		if !schemed {
			scheme, host = "*", origin
		}
		if _, err := netip.ParseAddr(strings.Trim(host[:strings.IndexByte(host, ']')+1], "[]")); err == nil {
			host = `\` + strings.Replace(host, "]", `\]`, 1) // or the brackets would be a set of characters
		}
		patterns = append(patterns, scheme+"://"+host, scheme+"://"+host+":*")
		for implied, port := range map[string]string{"http": ":80", "https": ":443"} {
			if bare, ok := strings.CutSuffix(host, port); ok && (!schemed || strings.EqualFold(scheme, implied)) {
				patterns = append(patterns, implied+"://"+bare)
			}
		}
	}
	return patterns
}
