package chunking

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

func TestFilesOfAnySizeComeBackUnderEveryConvention(t *testing.T) {
	for convention, first := range map[Convention]string{Markers: "/%00%00", LegacyTypes: "/33=%00", Current: "/seg=0"} {
		for _, size := range []int{0, 1, 99, 100, 101, 30_000} {
			content := randomBytes(size)
			p := publishBytes(t, content, PublishOptions{ChunkSize: 100, Convention: convention})
			at := listen(t, client.Serve(p.Respond))
			fetched := mustFetch(t, at, "/p", FetchOptions{}, content)
			if !fetched.DigestChecked || fetched.SHA256 != fmt.Sprintf("%x", sha256.Sum256(content)) || fetched.Segments != int64(max(size+99, 100)/100) {
				t.Errorf("%d bytes: %+v", size, fetched)
			}
			if ask(p, ndn.MustParseName(fetched.Name.String()+first)) == nil {
				t.Errorf("revision %d has no segment %s", convention, first)
			}
			mustFetch(t, at, fetched.Name.String(), FetchOptions{}, content)
		}
	}
}

func TestAProducerWithNoMetadataThatMarksOnlyItsLastSegmentIsRead(t *testing.T) {
	t.Parallel()
	content := randomBytes(50_000)
	p := publishBytes(t, content, PublishOptions{ChunkSize: 1000, Convention: Markers})
	at := listen(t, rewrite(p, func(interest *ndn.Interest, data *ndn.Data) bool {
		if _, last := data.Name.Last(); !bytes.Equal(last.Value, data.FinalBlock.Value) {
			data.FinalBlock = ndn.Component{}
		}
		return !isMetadata(interest)
	}))
	if mustFetch(t, at, "/p", FetchOptions{}, content).DigestChecked {
		t.Error("a digest is reported that nobody stated")
	}
}

func TestLateMetadataStillBeatsTheBareName(t *testing.T) {
	t.Parallel()
	content := randomBytes(100)
	p := publishBytes(t, content, PublishOptions{})
	var held []byte
	at := listen(t, func(_ time.Time, batch []face.Packet) {
		for _, packet := range batch {
			reply, _ := replyTo(p, packet.Wire)
			if bytes.Contains(packet.Wire, []byte(metadataKeyword)) {
				held = reply
				continue
			}
			packet.Face.Send(held, nil)
			packet.Face.Send(reply, nil)
			packet.Face.Flush()
		}
	})
	if !mustFetch(t, at, "/p", FetchOptions{}, content).DigestChecked {
		t.Error("the digest in the metadata was not used")
	}
}

func TestABareNameMustDrawItsOwnObject(t *testing.T) {
	t.Parallel()
	at := listen(t, client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		data := ndn.Data{Name: ndn.MustParseName("/folder/whole"), Content: []byte("one packet")}
		if !data.Name.HasPrefix(interest.Name) {
			return dst
		}
		return data.Append(dst, ndn.DigestSigner{})
	}))
	mustFetch(t, at, "/folder/whole", FetchOptions{}, []byte("one packet"))
	mustFail(t, at, "/folder", FetchOptions{}, "such as /folder/whole")
}

func TestLossDamageNacksAndMarksCostOnlyTime(t *testing.T) {
	t.Parallel()
	content := randomBytes(200_000)
	p := publishBytes(t, content, PublishOptions{ChunkSize: 1000})
	seen := map[uint64]bool{}
	at := listen(t, func(_ time.Time, batch []face.Packet) {
		for _, packet := range batch {
			reply, n := replyTo(p, packet.Wire)
			again := seen[n]
			seen[n] = true
			switch {
			case again || n%20 != 10:
				packet.Face.Send(reply, nil)
			case n == 10:
			case n == 30:
				reply[len(reply)/2] ^= 1
				packet.Face.Send(reply, nil)
			case n <= 90:
				packet.Face.Send(packet.Wire, &ndn.Link{Nack: ndn.NackReason(50 * (n - 30) / 20)})
			default:
				packet.Face.Send(reply, &ndn.Link{CongestionMark: 1})
				packet.Face.Send(reply, nil)
			}
			packet.Face.Flush()
		}
	})
	if fetched := mustFetch(t, at, "/p", FetchOptions{}, content); fetched.Retries < 5 || fetched.CongestionMarks != 5 {
		t.Errorf("got %+v, want 5 retries and 5 marks", fetched)
	}
}

func TestTheWindowHalvesOnceForTheTroubleOfOneRoundTrip(t *testing.T) {
	c, sent := newCongestion(64), time.Now()
	for range 100 {
		c.grow()
	}
	c.cut(sent, sent.Add(time.Second))
	c.cut(sent, sent.Add(2*time.Second))
	if c.window != 32 {
		t.Fatalf("the window is %v, want 32", c.window)
	}
	for range 32 {
		c.grow()
	}
	if c.window < 32.9 || c.window > 33 {
		t.Errorf("a round trip later the window is %v, want 33", c.window)
	}
}

func TestAFetchAdaptsWhenItPassesFromANearCacheToAFarProducer(t *testing.T) {
	t.Parallel()
	const cached, segments, delay = 50, 150, minRTO * 3 / 2
	content := randomBytes(segments * 100)
	p := publishBytes(t, content, PublishOptions{ChunkSize: 100})
	at := listen(t, func(_ time.Time, batch []face.Packet) {
		for _, packet := range batch {
			reply, n := replyTo(p, packet.Wire)
			time.AfterFunc(delay*time.Duration(min(n/cached, 1)), func() {
				packet.Face.Send(reply, nil)
				packet.Face.Flush()
			})
		}
	})
	if fetched := mustFetch(t, at, "/p", FetchOptions{MaxWindow: 32}, content); fetched.Retries > (segments-cached)/2 {
		t.Errorf("%d retries, with nothing lost", fetched.Retries)
	}
}

func TestWrongBytesAreNeverAccepted(t *testing.T) {
	p := publishBytes(t, randomBytes(5000), PublishOptions{ChunkSize: 1000})
	damaged := client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		dst = p.Respond(dst, interest)
		if _, n, _ := cutSegment(interest.Name); n == 3 {
			dst[len(dst)/2] ^= 1
		}
		return dst
	})
	mustFail(t, listen(t, damaged), "/p", FetchOptions{}, "segment 3: the Data is damaged")

	resigned := rewrite(p, func(interest *ndn.Interest, data *ndn.Data) bool {
		if !isMetadata(interest) {
			data.Content[0] ^= 1
		}
		return true
	})
	mustFail(t, listen(t, resigned), "/p", FetchOptions{}, "SHA-256 digest")
}

func TestAKeyAcceptsOnlyItsOwnSignatures(t *testing.T) {
	content := randomBytes(20_000)
	private, public := newKeys()
	_, other := newKeys()
	p := publishBytes(t, content, PublishOptions{Key: private})
	at := listen(t, client.Serve(p.Respond))
	if mustFetch(t, at, "/p", FetchOptions{Key: public}, content).Unverified != 0 {
		t.Error("signatures went unchecked with a key")
	}
	fetched := mustFetch(t, at, "/p", FetchOptions{}, content)
	if fetched.Unverified == 0 {
		t.Error("unchecked signatures are not reported")
	}
	mustFail(t, at, "/p", FetchOptions{Key: other}, "not signed by")
	downgraded := listen(t, rewrite(p, func(*ndn.Interest, *ndn.Data) bool { return true }))
	mustFail(t, downgraded, fetched.Name.String(), FetchOptions{Key: public}, "not signed by")
}

func TestAFileThatChangesDuringAFetchIsNotMixed(t *testing.T) {
	t.Parallel()
	path := writeFile(t, filepath.Join(t.TempDir(), "file"), randomBytes(100_000))
	at := listen(t, client.Serve(publish(t, path, PublishOptions{}).Respond))
	change := sync.OnceFunc(func() { writeFile(t, path, make([]byte, 100_000)) })
	options := FetchOptions{Timeout: 3 * time.Second, MaxWindow: 1, Progress: func(int64, int64) { change() }}
	mustFail(t, at, "/p", options, "changed during the fetch")
	mustFetch(t, at, "/p", FetchOptions{}, make([]byte, 100_000))
}

func TestAMissingRouteIsNamedAsTheReason(t *testing.T) {
	t.Parallel()
	at := listen(t, func(_ time.Time, batch []face.Packet) {
		for _, p := range batch {
			p.Face.Send(p.Wire, &ndn.Link{Nack: ndn.NackNoRoute})
			p.Face.Flush()
		}
	})
	mustFail(t, at, "/p", FetchOptions{Timeout: time.Second}, "Nack NoRoute")
	mustFail(t, at, "/p/v=1", FetchOptions{Timeout: time.Second}, "Nack NoRoute")
}
