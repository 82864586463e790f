package transport

import (
	"context"
	"errors"
	"io"
	"syscall"

	"github.com/coder/websocket"
)

// webSocket carries one frame in each binary message.
type webSocket struct {
	conn   *websocket.Conn
	socket syscall.RawConn
}

// NewWebSocket takes over a connection. Its TCP socket may be nil, if that is unknown.
func NewWebSocket(conn *websocket.Conn, socket syscall.RawConn) Conn { return &webSocket{conn, socket} }

func (ws *webSocket) Backlog(enough int) int {
	if ws.socket == nil {
		return 0
	}
	return kernelBacklog(ws.socket, enough)
}

func (ws *webSocket) Close() error { return ws.conn.CloseNow() }

// Read delivers just the start of a message that is longer than [MaxFrame], and
// an empty frame for a text message. The receiver can count both as faults.
func (ws *webSocket) Read(deliver func([][]byte)) error {
	buffer, frames := make([]byte, MaxFrame+1), make([][]byte, 1)
	ws.conn.SetReadLimit(maxDatagram)
	for {
		kind, message, err := ws.conn.Reader(context.Background())
		if err != nil {
			return err
		}
		n, err := io.ReadFull(message, buffer)
		switch {
		case err == nil:
			if _, err := io.Copy(io.Discard, message); err != nil {
				return err
			}
		case !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF):
			return err
		case kind != websocket.MessageBinary:
			n = 0
		}
		frames[0] = buffer[:n]
		deliver(frames)
	}
}

// Write always waits, because the library cannot try without waiting.
func (ws *webSocket) Write(b *Block, wait bool) error {
	if !wait {
		return ErrWouldBlock
	}
	ctx, cancel := context.WithTimeout(context.Background(), stallTimeout)
	defer cancel()
	for ; b.sentFrames < len(b.Frames); b.advance(1) {
		_, message := b.nextFrame()
		if err := ws.conn.Write(ctx, websocket.MessageBinary, message); err != nil {
			return err
		}
	}
	return nil
}
