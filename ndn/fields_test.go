package ndn

import (
	"crypto/sha256"
	"errors"
	"slices"
	"testing"

	"github.com/chestore/chestore/ndn/tlv"
)

// checkVerdicts wraps each hexadecimal text into a packet, and parses that.
func checkVerdicts(t *testing.T, verdicts map[string]error, parse func(value []byte) error) {
	t.Helper()
	for text, want := range verdicts {
		if err := parse(unhex(t, text)); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", text, err, want)
		}
	}
}

func packet(t tlv.Type, name Name, fields ...[]byte) []byte {
	return tlv.Append(nil, t, append(tlv.Append(nil, TypeName, name), slices.Concat(fields...)...))
}

func withParameters(digested, tail []byte) []byte {
	digest := sha256.Sum256(digested)
	return packet(TypeInterest, MustParseName("/a").Append(ParametersDigest, digest[:]).Append(Generic, nil), tail)
}

func TestTheForwardingHintIsCheckedInFull(t *testing.T) {
	checkVerdicts(t, map[string]error{
		"":                       nil,
		"0700":                   nil,
		"0703080161 c800":        nil,
		"1f08 1e0101 0703080161": nil,
		"0705080161":             errTruncated,
		"0703080561":             errComponent,
		"0703080161 c900":        errCritical,
		"0703080161 0800":        errCritical,
		"1f03 1e0101":            errNoName,
		"1f08 1e0101 0703080561": errComponent,
		"1f07 0703080161 1e05":   errTruncated,
		"0706 fe0001000000":      errComponent,
	}, func(hint []byte) error {
		return new(Interest).Parse(packet(TypeInterest, MustParseName("/a"), tlv.Append(nil, typeForwardingHint, hint)))
	})
	old := Interest{ForwardingHint: unhex(t, "1f08 1e0101 0703080161 c800 0703080162")}
	if hints := slices.Collect(old.Hints()); len(hints) != 2 || hints[0].String() != "/a" || hints[1].String() != "/b" {
		t.Errorf("hints of the older form read as %v", hints)
	}
}

func TestSignatureInfoIsCheckedInFull(t *testing.T) {
	verdicts := map[string]error{
		"1b0103 1c05 0703080161": nil,
		"1b0103 1c03 1d01ff":     nil,
		"1b0103 1c00":            nil,
		"1b0103 1c02 c900":       nil,
		"c800 1b0100":            nil,
		"1b0103 fd00fd00 2801ff": nil, // a validity period, whose type is odd
		"":                       errNoSignature,
		"c800":                   errNoSignature,
		"1b00":                   errFieldLength,
		"1b04 00010000":          errRange,
		"1b0100 c900":            errCritical,
		"1b0100 1b0100":          errCritical,
		"1c00 1b0100":            errCritical,
		"1b0100 1c00 1c00":       errCritical,
		"1b0103 1c05 0703":       errTruncated,
		"1b0103 1c03 070508":     errTruncated,
		"1b0103 1c05 0703080561": errComponent,
		"1b0103 2600":            errFieldLength,
	}
	checkVerdicts(t, verdicts, func(info []byte) error {
		return new(Data).Parse(packet(TypeData, nil, tlv.Append(nil, typeSignatureInfo, info), []byte{typeSignatureValue, 0}))
	})
	checkVerdicts(t, verdicts, func(info []byte) error {
		tail := tlv.Append([]byte{typeParameters, 0}, typeInterestSignatureInfo, info)
		return new(Interest).Parse(withParameters(tail, tail))
	})
}

func TestMetaInfoIsCheckedInFull(t *testing.T) {
	checkVerdicts(t, map[string]error{
		"":                      nil,
		"1a02 0800":             nil,
		"1a03 320109 8101ff":    nil, // an application's field may be odd
		"190101 1800":           nil, // out of order, and so an application's
		"1a00":                  errFinalBlock,
		"1a01 09":               errFinalBlock,
		"1a03 320509":           errFinalBlock,
		"1a06 320109 320109":    errFinalBlock,
		"1a03 0101ff":           errFinalBlock,
		"1a06 fe0001000000":     errFinalBlock,
		"1808 0000000100000000": errRange,
		"1803 000000":           errFieldLength,
		"1905":                  errTruncated,
	}, func(meta []byte) error {
		return new(Data).Parse(packet(TypeData, nil, tlv.Append(nil, typeMetaInfo, meta), unhex(t, "16031b0100 1700")))
	})
}

func TestTheParametersDigestMustBeRight(t *testing.T) {
	digested := unhex(t, "2401ff c800")
	checkVerdicts(t, map[string]error{
		"2401ff c800":        nil,
		"220105 2401ff c800": nil,
		"2401ff c800 220105": nil, // out of order, and so ignored
		"2401ff 2400 c800":   nil,
		"2401fe c800":        errDigest,
		"2401ff":             errDigest,
		"2401ff c800 c800":   errDigest,
		"2401ff c900":        errCritical,
		"2401ff c805":        errTruncated,
		"":                   errParameters,
	}, func(tail []byte) error { return new(Interest).Parse(withParameters(digested, tail)) })
}
