package load

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	// maxClasses bounds what names from the network can make an origin count.
	maxClasses = 256
	// dataOverhead bounds what a Data holds beyond its name and its content.
	dataOverhead = 80
)

// OriginConfig says where an [Origin] is found. It needs Register or Listen.
type OriginConfig struct {
	// MTU is [face.Options.MTU].
	MTU int
	// Prefix is [workload.DefaultPrefix] if it is nil.
	Prefix ndn.Name
	// Register is a forwarder at which to register the prefix.
	Register face.URI
	// Listen is an address at which to be a forwarder's upstream.
	Listen face.URI
	// Freshness is the FreshnessPeriod of the Data.
	Freshness time.Duration
	// Log, if set, hears of lost connections.
	Log *slog.Logger
}

// Origin serves every name of every workload under its prefix.
type Origin struct {
	client    *client.Client
	address   face.URI
	prefix    ndn.Name
	freshness time.Duration
	noise     *noise

	mu     sync.Mutex
	served map[string]*Count
}

// StartOrigin returns once the origin can be reached. It must be closed.
func StartOrigin(ctx context.Context, cfg OriginConfig) (*Origin, error) {
	o := &Origin{prefix: prefixOrDefault(cfg.Prefix), freshness: cfg.Freshness, noise: newNoise(), served: map[string]*Count{}}
	o.client = client.New(client.Serve(o.respond), cfg.Log)
	o.client.MTU = cfg.MTU
	if err := o.attach(ctx, cfg); err != nil {
		o.Close()
		return nil, err
	}
	return o, nil
}

func (o *Origin) attach(ctx context.Context, cfg OriginConfig) (err error) {
	var none face.URI
	if cfg.Listen == none && cfg.Register == none {
		return errors.New("an origin needs a forwarder to register at, or an address to listen on")
	}
	if cfg.Listen != none {
		o.address, err = o.client.Listen(cfg.Listen)
		if err != nil || cfg.Register == none {
			return err
		}
	}
	f, err := o.client.Connect(ctx, cfg.Register)
	if err != nil {
		return err
	}
	return o.client.Register(ctx, f, o.prefix)
}

// Address is where the origin listens, if it does.
func (o *Origin) Address() face.URI { return o.address }

// Close stops the origin.
func (o *Origin) Close() { o.client.Close() }

// Served is what the origin has sent so far, by class.
func (o *Origin) Served() map[string]Count {
	o.mu.Lock()
	defer o.mu.Unlock()
	served := make(map[string]Count, len(o.served))
	for class, count := range o.served {
		served[class] = *count
	}
	return served
}

func (o *Origin) respond(dst []byte, interest *ndn.Interest) []byte {
	class, request, ok := workload.ParseName(o.prefix, interest.Name)
	if !ok || request.Size > largestChunk(interest.Name) {
		return dst
	}
	o.count(class, request.Size)
	var content [ndn.MaxPacketSize]byte
	data := ndn.Data{Name: interest.Name, Freshness: o.freshness}
	data.Content = o.noise.appendContent(content[:0], xxhash.Sum64(interest.Name), request.Size, interest.Nonce)
	if request.Last > 0 && request.Segment == request.Last {
		_, data.FinalBlock = interest.Name.Last()
	}
	return data.Append(dst, ndn.DigestSigner{})
}

func (o *Origin) count(class []byte, size int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	count := o.served[string(class)]
	if count == nil {
		if len(o.served) == maxClasses {
			return
		}
		count = new(Count)
		o.served[string(class)] = count
	}
	count.add(size)
}

// largestChunk is the most content that fits in a Data of this name.
func largestChunk(name ndn.Name) int { return ndn.MaxPacketSize - dataOverhead - len(name) }

func prefixOrDefault(prefix ndn.Name) ndn.Name {
	if prefix == nil {
		return ndn.MustParseName(workload.DefaultPrefix)
	}
	return prefix
}
