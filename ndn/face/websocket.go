package face

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/coder/websocket"
)

const handshakeTimeout = 5 * time.Second

// webSocket carries one frame in each binary message.
type webSocket struct {
	conn   *websocket.Conn
	at     URI
	socket controlled // nil if it was dialled
}

// socketKey is that of the TCP socket in a request's context.
type socketKey struct{}

func dialWebSocket(ctx context.Context, remote URI) (connection, error) {
	conn, _, err := websocket.Dial(ctx, remote.String(), nil) //nolint:bodyclose // the library closes it
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", remote, err)
	}
	return &webSocket{conn: conn, at: URI{Scheme: "ws"}}, nil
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
	s.serve(ipURI("ws", from), options, &webSocket{conn, bound, r.Context().Value(socketKey{}).(controlled)})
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

func (ws *webSocket) link(out *outbox, options *Options) *link { return newLink(out, ws.at, options) }

func (ws *webSocket) backlog() int {
	if ws.socket == nil {
		return 0
	}
	return kernelBacklog(ws.socket)
}

func (ws *webSocket) close() { _ = ws.conn.CloseNow() }

func (ws *webSocket) read(f *Face, pause func()) error {
	in, buffer := new(inbox), make([]byte, maxFrame+1)
	ws.conn.SetReadLimit(maxDatagram)
	for {
		kind, message, err := ws.conn.Reader(context.Background())
		if err != nil {
			return err
		}
		n, err := io.ReadFull(message, buffer)
		switch {
		case err == nil:
			f.set.drop(DropOversized)
			if _, err := io.Copy(io.Discard, message); err != nil {
				return err
			}
		case !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF):
			return err
		case kind != websocket.MessageBinary:
			f.set.drop(DropMalformed)
		default:
			in.begin(f.set)
			if in.add(f, buffer[:n]); in.deliver() {
				pause()
			}
		}
	}
}

// write always waits, because the library cannot try without waiting.
func (ws *webSocket) write(b *block, wait bool) error {
	if !wait {
		return errWouldBlock
	}
	ctx, cancel := context.WithTimeout(context.Background(), stallTimeout)
	defer cancel()
	for ; b.sentFrames < len(b.frames); b.advance(1) {
		_, message := b.nextFrame()
		if err := ws.conn.Write(ctx, websocket.MessageBinary, message); err != nil {
			return err
		}
	}
	return nil
}
