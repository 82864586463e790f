package ndn

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"testing"
)

const fullFrame = "64 30 5108 0000000000000007 520101 530102 6202abcd fd032005 fd03210196 fd033405 fd03350101 fd03400101 50030501ff"

func TestFrameMatchesItsSpecifiedEncoding(t *testing.T) {
	wire := unhex(t, fullFrame)
	wantLink := Link{PitToken: []byte{0xab, 0xcd}, Nack: NackNoRoute, NoCache: true, CongestionMark: 1}
	wantFrag, wantPayload := Fragment{Sequence: 7, Index: 1, Count: 2}, []byte{5, 1, 0xff}
	if got := AppendFrame(nil, wantPayload, &wantLink, wantFrag); !bytes.Equal(got, wire) {
		t.Errorf("encoded as %x, want %x", got, wire)
	}
	var link Link
	payload, frag, err := ParseFrame(wire, &link)
	if err != nil || !bytes.Equal(payload, wantPayload) || frag != wantFrag || !reflect.DeepEqual(link, wantLink) {
		t.Errorf("parsed as %x, %+v, %+v: %v", payload, frag, link, err)
	}
}

func TestFramesAreSkippedOrRefusedAsSpecified(t *testing.T) {
	for text, want := range map[string]error{
		"64 00":                      nil,         // idle
		"64 04 fd034c00":             nil,         // 844 may be skipped
		"64 05 fd032c0101":           nil,         // IncomingFaceId
		"64 05 fd03310101":           errCritical, // 817
		"64 04 fd034d00":             errCritical,
		"64 04 fd03c000":             errCritical, // 960
		"64 02 6000":                 errCritical, // 96
		"64 06 500105 620101":        errCritical, // the fragment is not last
		"64 02 6200":                 errFieldLength,
		"64 06 530102 500105":        errFragment, // no sequence
		"64 09 510101 520101 500105": errFragment, // index 1 of 1
		"64 09 510101 530100 500105": errFragment,
		"64 02 5005":                 errTruncated,
		"65 00":                      errPacketType,
	} {
		if _, _, err := ParseFrame(unhex(t, text), new(Link)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func TestTheLargestHeadersFitTheStatedOverhead(t *testing.T) {
	link := Link{make([]byte, MaxTokenSize), math.MaxUint64, NackNoRoute, true, true, true, math.MaxUint64, math.MaxUint64}
	frame := AppendFrame(nil, make([]byte, MaxPacketSize), &link, Fragment{1, 1000, 1001})
	if over := len(frame) - MaxPacketSize; over > MaxLinkOverhead {
		t.Errorf("the overhead is %d bytes", over)
	}
}

func FuzzFrame(f *testing.F) {
	f.Add(unhex(f, fullFrame))
	f.Add(AppendFrame(nil, unhex(f, fullData), &Link{FromPeer: true, PeerHit: true, Nack: NackUnspecified, IncomingFaceID: 254, NextHopFaceID: 300}, Fragment{}))
	f.Fuzz(func(t *testing.T, wire []byte) {
		var in, out Link
		payload, frag, err := ParseFrame(wire, &in)
		if err != nil {
			return
		}
		frame := AppendFrame(nil, payload, &in, frag)
		again, fragAgain, err := ParseFrame(frame, &out)
		if err != nil || !bytes.Equal(again, payload) || !reflect.DeepEqual(in, out) || frag.Count > 1 && frag != fragAgain {
			t.Fatalf("%x read back as %x, %+v: %v", wire, again, out, err)
		}
	})
}
