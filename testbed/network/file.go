package network

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

// fileOrigin serves a scenario's file, as chestore put does.
type fileOrigin struct {
	path      string
	address   face.URI
	publisher *chunking.Publisher
	client    *client.Client
	segments  atomic.Int64 // how many it has sent
}

func (n *Network) publishFile(ctx context.Context) (_ *fileOrigin, err error) {
	f := &fileOrigin{path: n.scenario.File}
	if f.path == scenario.Executable {
		f.path = n.options.Executable
	}
	f.publisher, err = chunking.NewPublisher(ctx, scenario.FilePrefix(), f.path, chunking.PublishOptions{})
	if err != nil {
		return nil, err
	}
	f.client = client.New(client.Serve(f.respond), nil)
	f.address, err = f.client.Listen(anyPort())
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *fileOrigin) respond(dst []byte, interest *ndn.Interest) []byte {
	if chunking.Identify(interest.Name).Segmented() {
		f.segments.Add(1)
	}
	return f.publisher.Respond(dst, interest)
}

func (f *fileOrigin) close() {
	f.client.Close()
	f.publisher.Close()
}

// moveFile fetches the file through the first and the last node with users, and
// compares what arrives with what is on disk.
func (n *Network) moveFile(ctx context.Context) (*report.File, error) {
	moved := &report.File{Path: filepath.Base(n.file.path), Name: scenario.FilePrefix()}
	n.options.Watcher.Say("moving " + moved.Path + " through the caches")
	var err error
	moved.SHA256, moved.Bytes, err = digestOf(n.file.path)
	if err != nil {
		return nil, err
	}
	nodes := n.entrances()
	for _, d := range slices.Compact([]*node{nodes[0], nodes[len(nodes)-1]}) {
		before := n.file.segments.Load()
		fetched, err := chunking.Fetch(ctx, d.face(), moved.Name, io.Discard, chunking.FetchOptions{})
		if err == nil && fetched.SHA256 != moved.SHA256 {
			err = fmt.Errorf("its SHA-256 is %s, and should be %s", fetched.SHA256, moved.SHA256)
		}
		if err != nil {
			return nil, fmt.Errorf("fetching %s through %s: %w", moved.Path, d.name, err)
		}
		moved.Fetches = append(moved.Fetches, report.Fetch{
			Node: d.name, Seconds: fetched.Seconds, Segments: fetched.Segments, FromOrigin: n.file.segments.Load() - before,
		})
	}
	return moved, nil
}

func digestOf(path string) (digest string, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", 0, err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	size, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), size, err
}
