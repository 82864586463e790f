package ndn

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn/tlv"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// The vectors are written out from the specification, field by field.
const (
	fullInterest = "05 1d 0703 080161 2100 1200 1e05 0703080168 0a04 01020304 0c02 03e8 2201 07"
	fullData     = "06 1f 0703 080161 140c 180102 19020100 1a03 320109 1502 6869 1603 1b0101 1701 ff"
)

func TestInterestMatchesItsSpecifiedEncoding(t *testing.T) {
	wire := unhex(t, fullInterest)
	want := Interest{
		Name: MustParseName("/a"), CanBePrefix: true, MustBeFresh: true, Nonce: 0x01020304, Lifetime: time.Second,
		ForwardingHint: tlv.Append(nil, TypeName, MustParseName("/h")), HopLimit: 7, HasHopLimit: true,
	}
	if got := want.Append(nil); !bytes.Equal(got, wire) {
		t.Errorf("encoded as %x, want %x", got, wire)
	}
	var got Interest
	if err := got.Parse(wire); err != nil || !bytes.Equal(got.Append(nil), wire) {
		t.Errorf("parsed as %+v, %v", got, err)
	}
	if hints := slices.Collect(got.Hints()); len(hints) != 1 || hints[0].String() != "/h" {
		t.Errorf("the hints are %v", hints)
	}
}

func TestDataMatchesItsSpecifiedEncoding(t *testing.T) {
	wire := unhex(t, fullData)
	var d Data
	if err := d.Parse(wire); err != nil {
		t.Fatal(err)
	}
	want := Data{
		Name: MustParseName("/a"), ContentType: 2, Freshness: 256 * time.Millisecond, Content: []byte("hi"),
		FinalBlock: Component{Segment, []byte{9}}, Signature: Signature{1, wire[2:30], []byte{0xff}}, components: 1,
	}
	if !reflect.DeepEqual(d, want) {
		t.Errorf("parsed as %+v, want %+v", d, want)
	}
	signed := want.Append([]byte("before"), DigestSigner{})[len("before"):]
	if err := d.Parse(signed); err != nil || !bytes.Equal(signed[2:25], wire[2:25]) || !d.Signature.DigestMatches() {
		t.Errorf("encoded as %x: %v", signed, err)
	}
	d.Content[0]++
	if d.Signature.DigestMatches() {
		t.Error("the digest survived a changed byte")
	}
}

func TestMalformedPacketsAreRefusedForTheRightReason(t *testing.T) {
	for text, want := range map[string]error{
		"05 06 0703080161":                          errPacketType,
		"05 05 0703080161 00":                       errPacketType,
		"05 02 2100":                                errNoName,
		"05 02 0700":                                errEmptyName,
		"05 04 0702 0000":                           errComponent,
		"05 05 0703 010100":                         errComponent, // a short digest
		"05 07 0705 08fd000161":                     errComponent, // a length not in its shortest form
		"05 08 0706 fe0001000000":                   errComponent, // a type above 65535
		"05 09 0703080161 0a020102":                 errFieldLength,
		"05 0a 0703080161 0c03010203":               errFieldLength,
		"05 09 0703080161 1200 2100":                errCritical,
		"05 07 0703080161 2300":                     errCritical,
		"05 07 0703080161 0a09":                     errTruncated,
		"05 07 0703080161 2400":                     errParameters,
		"05 07 0703080161 c800":                     nil,
		"06 07 0703080161 1500":                     errNoSignature,
		"06 09 0703080161 1600 1700":                errNoSignature,
		"06 0e 0703080161 16031b0100 1700 1500":     errCritical,
		"06 10 0703080161 14021900 16031b0100 1700": errFieldLength,
		"06 09 0700 16031b0100 1700":                nil,
	} {
		wire := unhex(t, text)
		err := new(Data).Parse(wire)
		if wire[0] == TypeInterest {
			err = new(Interest).Parse(wire)
		}
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func TestForwardingChangesOnlyNonceAndHopLimit(t *testing.T) {
	for from, want := range map[string]string{
		"05 10 0703080161 0a0400000000 220105 c800": "05 10 0703080161 0a04aabbccdd 220104 c800",
		"05 0c 0703080161 2100 220105 c800":         "05 12 0703080161 2100 0a04aabbccdd 220104 c800",
	} {
		var i Interest
		if err := i.Parse(unhex(t, from)); err != nil {
			t.Fatal(err)
		}
		i.Nonce, i.HopLimit = 0xaabbccdd, 4
		if got := i.AppendForwarded(nil); !bytes.Equal(got, unhex(t, want)) {
			t.Errorf("%s became %x, want %s", from, got, want)
		}
	}
}

func TestSignedInterestIsNamedByItsParameters(t *testing.T) {
	wire, name := (&Interest{Name: MustParseName("/a")}).AppendSigned(nil, DigestSigner{}, time.Now())
	var i Interest
	if err := i.Parse(wire); err != nil || !i.Name.Equal(name) {
		t.Fatalf("parsed as %s, %v", i.Name, err)
	}
	parameters := i.body[i.nonceAt+4:]
	_, digest := name.Last()
	covered := slices.Concat([]byte(MustParseName("/a")), parameters[:len(parameters)-2-sha256.Size])
	if !HasDigest(parameters, digest.Value) || !HasDigest(covered, wire[len(wire)-sha256.Size:]) {
		t.Errorf("the digests of %x are wrong", wire)
	}
}

func FuzzInterest(f *testing.F) {
	signed, _ := (&Interest{Name: MustParseName("/a/seg=1"), HasHopLimit: true}).AppendSigned(nil, DigestSigner{}, time.Unix(0, 0))
	f.Add(signed)
	f.Add(unhex(f, fullInterest))
	f.Add(unhex(f, "05 0c 0703080161 2100 220105 c800"))
	f.Fuzz(func(t *testing.T, wire []byte) {
		var in, out Interest
		if in.Parse(wire) != nil {
			return
		}
		in.Nonce++
		in.HopLimit /= 2
		if err := out.Parse(in.AppendForwarded(nil)); err != nil || !bytes.Equal(in.Append(nil), out.Append(nil)) {
			t.Fatalf("%+v was forwarded as %+v: %v", in, out, err)
		}
		if target, _ := in.Target(); !target.Valid() {
			t.Fatalf("the target of %x is malformed", wire)
		}
		for hint := range in.Hints() {
			checkURI(t, hint)
		}
		if err := out.Parse(in.AppendWithoutHint(nil)); err != nil || out.ForwardingHint != nil || !out.Name.Equal(in.Name) {
			t.Fatalf("without its hint, %x is %+v: %v", wire, out, err)
		}
	})
}

func FuzzData(f *testing.F) {
	f.Add(unhex(f, fullData))
	f.Fuzz(func(t *testing.T, wire []byte) {
		var in, out Data
		if in.Parse(wire) != nil {
			return
		}
		checkURI(t, in.Name)
		again := in.Append(nil, DigestSigner{})
		if err := out.Parse(again); err != nil || in.Freshness < 0 || !bytes.Equal(out.Append(nil, DigestSigner{}), again) {
			t.Fatalf("%+v read back as %+v: %v", in, out, err)
		}
	})
}
