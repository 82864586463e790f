package chunking

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
)

// firstProbe is the lifetime of the first Interests of discovery. It doubles
// with each round.
const firstProbe = 400 * time.Millisecond

var errAbsent = errors.New("the producer says that it has no such object")

// discover finds the latest version. Of an object that is one Data with no
// segment number, it returns that Data too.
//
// A round asks twice for metadata before it asks for the bare name, because
// that may draw an older version from a cache, and tells no digest.
func (f *fetch) discover(ctx context.Context, name ndn.Name) (object, *ndn.Data, error) {
	if _, last := name.Last(); isVersion(last) {
		// What looks like a marked version may be a file's name, which then has metadata.
		if last.Type == ndn.Generic {
			if data, err := f.probe(ctx, metadataName(name), min(2*firstProbe, f.options.Timeout)); err == nil {
				return objectOf(name, data)
			}
		}
		return object{name: name, convention: conventionOf(last), last: unknown, size: unknown}, nil, nil
	}
	trouble, deadline := client.ErrTimeout, time.Now().Add(f.options.Timeout)
	for try := 0; time.Now().Before(deadline); try++ {
		lifetime := min(firstProbe<<min(try/3, 4), max(f.options.Timeout/3, time.Millisecond))
		asked := metadataName(name)
		if try%3 == 2 {
			asked = name
		}
		data, err := f.probe(ctx, asked, lifetime)
		switch _, nacked := errors.AsType[client.NackError](err); {
		case errors.Is(err, client.ErrTimeout):
		case nacked:
			trouble = err
			pause(ctx, lifetime/4)
		case err != nil:
			return object{}, nil, err
		default:
			return objectOf(name, cmp.Or(f.metadataReceived(name), data))
		}
	}
	return object{}, nil, fmt.Errorf("not found in %v: %w; is it published, and is there a route to it?", f.options.Timeout, trouble)
}

// metadataReceived finds metadata that came after its Interest had been given up.
func (f *fetch) metadataReceived(name ndn.Name) *ndn.Data {
	for range len(f.arrivals) {
		data := new(ndn.Data)
		if data.Parse((<-f.arrivals).wire) == nil && data.Name.HasPrefix(metadataName(name)) &&
			data.ContentType != contentNack && f.options.Key.verify(data.Signature) == nil {
			return data
		}
	}
	return nil
}

// probe asks for any fresh Data under a name.
func (f *fetch) probe(ctx context.Context, name ndn.Name, lifetime time.Duration) (*ndn.Data, error) {
	data, err := f.client.Ask(ctx, f.face, ndn.Interest{Name: name, CanBePrefix: true, MustBeFresh: true, Lifetime: lifetime})
	if err != nil {
		return nil, err
	}
	return data, f.accept(data)
}

// objectOf reads the answer to a probe: metadata, or a part of the object.
func objectOf(name ndn.Name, data *ndn.Data) (object, *ndn.Data, error) {
	if data.Name.HasPrefix(metadataName(name)) {
		o, err := parseMetadata(data)
		return o, nil, err
	}
	versioned, _, segmented := cutSegment(data.Name)
	unversioned, _ := cutVersion(versioned)
	switch {
	case data.Name.Equal(name) || !segmented && unversioned.Equal(name):
		return object{name: data.Name, size: int64(len(data.Content))}, data, nil
	case !unversioned.Equal(name):
		return object{}, nil, fmt.Errorf("the name is a prefix of other objects, such as %v: ask for one of those", unversioned)
	}
	_, segment := data.Name.Last()
	return object{name: versioned, convention: conventionOf(segment), last: lastSegment(data.FinalBlock), size: unknown}, nil, nil
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
