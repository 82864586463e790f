// Package relay is a link with delay, loss and a bandwidth that needs no privileges: it
// passes NDN packets between TCP connections on loopback.
//
// A [Relay] owns its goroutines and connections, and is safe for concurrent use.
package relay

import (
	"bufio"
	"context"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/tlv"
)

// inFlight is how many packets one direction holds before its sender must wait.
const inFlight = 1 << 13

// Options apply to each direction of each connection.
type Options struct {
	Delay time.Duration
	Loss  float64
	// BytesPerSecond counts NDN packets without TCP's headers. 0 is no limit.
	BytesPerSecond float64
	// Seed fixes which packets are lost, by their places on their connections.
	Seed uint64
}

// Relay stands in front of one listener.
type Relay struct {
	options  Options
	target   face.URI
	listener net.Listener
	stop     context.CancelFunc
	running  sync.WaitGroup
}

// Start relays to a TCP address. The relay must be closed.
func Start(target face.URI, options Options) (*Relay, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &Relay{options: options, target: target, listener: listener, stop: stop}
	r.running.Go(func() {
		for number := uint64(0); ; number++ {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			r.running.Go(func() { r.join(ctx, near, number) })
		}
	})
	return r, nil
}

// Address is where to connect, in the target's place.
func (r *Relay) Address() face.URI {
	return face.URI{Scheme: "tcp", Address: r.listener.Addr().String()}
}

// Close cuts every connection.
func (r *Relay) Close() {
	r.stop()
	_ = r.listener.Close()
	r.running.Wait()
}

// join ends both connections when either ends, so that a node's death shows.
func (r *Relay) join(ctx context.Context, near net.Conn, number uint64) {
	defer func() { _ = near.Close() }()
	far, err := new(net.Dialer).DialContext(ctx, "tcp", r.target.Address)
	if err != nil {
		return
	}
	defer func() { _ = far.Close() }()
	ctx, cut := context.WithCancel(ctx)
	defer cut()
	for direction, ends := range [][2]net.Conn{{near, far}, {far, near}} {
		line := make(chan packet, inFlight)
		chance := rand.New(rand.NewPCG(r.options.Seed, 2*number+uint64(direction)))
		r.running.Go(func() { r.receive(ctx, ends[0], line, chance) })
		r.running.Go(func() {
			defer cut()
			deliver(ctx, line, ends[1])
		})
	}
	<-ctx.Done()
}

type packet struct {
	wire []byte
	due  time.Time
}

func (r *Relay) receive(ctx context.Context, from net.Conn, line chan<- packet, chance *rand.Rand) {
	defer close(line)
	packets := bufio.NewScanner(from)
	packets.Split(splitPackets)
	var sent time.Time // when the link has sent all that it has been given
	for packets.Scan() {
		if now := time.Now(); now.After(sent) {
			sent = now
		}
		if r.options.BytesPerSecond > 0 {
			sent = sent.Add(time.Duration(float64(len(packets.Bytes())) / r.options.BytesPerSecond * float64(time.Second)))
		}
		if chance.Float64() < r.options.Loss {
			continue
		}
		select {
		case line <- packet{append([]byte(nil), packets.Bytes()...), sent.Add(r.options.Delay)}:
		case <-ctx.Done():
			return
		}
	}
}

// splitPackets waits for more of a malformed packet too, up to the scanner's limit.
func splitPackets(data []byte, _ bool) (advance int, token []byte, err error) {
	if t, _, rest := tlv.Next(data); t != 0 {
		advance = len(data) - len(rest)
		token = data[:advance]
	}
	return advance, token, nil
}

func deliver(ctx context.Context, line <-chan packet, to net.Conn) {
	out := bufio.NewWriterSize(to, 64<<10)
	for p := range line {
		if wait := time.Until(p.due); wait > 0 {
			_ = out.Flush() // an error stays, for the next write
			select {
			case <-time.After(wait):
			case <-ctx.Done():
				return
			}
		}
		if _, err := out.Write(p.wire); err != nil || len(line) == 0 && out.Flush() != nil {
			return
		}
	}
}
