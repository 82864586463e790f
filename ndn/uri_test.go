package ndn

import (
	"bytes"
	"strings"
	"testing"
)

func TestNamesReadAndPrintInURIForm(t *testing.T) {
	for uri, encoding := range map[string]string{
		"/":              "",
		"/a/b-._~":       "080161 0805622d2e5f7e",
		"/%3Cb%3E%0A%3D": "0805 3c623e0a3d",
		"/.../....":      "0800 08012e",
		"/v=256/seg=0":   "36020100 320100",
		"/32=metadata":   "2008 6d65746164617461",
		"/50=%00%01":     "32020001", // not the shortest form of 1
		"/1000=x":        "fd03e8 0178",
		"/sha256digest=" + strings.Repeat("ab", 32): "0120" + strings.Repeat("ab", 32),
	} {
		name, err := ParseName(uri)
		if err != nil || !bytes.Equal(name, unhex(t, encoding)) || name.String() != uri {
			t.Errorf("%s is %x and prints as %s: %v", uri, []byte(name), name, err)
		}
	}
	if name := MustParseName("ndn:/a//8=b c/"); name.String() != "/a/b%20c" {
		t.Errorf("a loosely written name prints as %s", name)
	}
}

func TestURIsAreReadAsSpecified(t *testing.T) {
	for uri, want := range map[string]string{
		"ndn://authority/a": "/a", "//authority:6363/a/b": "/a/b", "NDN:/a": "/a", "ndn://authority": "/", "ndn:///a": "/a",
		"/.%2E.": "/...", "/%2e%2e%2e%2e": "/....", "/32=%2E..": "/32=...", "/a:b": "/a%3Ab",
	} {
		if name, err := ParseName(uri); err != nil || name.String() != want {
			t.Errorf("%s reads as %s, want %s: %v", uri, name, want, err)
		}
	}
}

func TestBadURIsSayWhatIsWrong(t *testing.T) {
	for uri, want := range map[string]string{
		"a/b": "start with a slash", "/a=b": "%3D", "/0=a": "1 to 65535", "/seg=x": "whole number",
		"/..": "three more periods", "/%2E": "three more periods", "/%zz": "hexadecimal digits", "/sha256digest=ab": "32 bytes",
	} {
		if _, err := ParseName(uri); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one with %q", uri, err, want)
		}
	}
}

func TestAppendingLeavesTheOriginalAlone(t *testing.T) {
	base := append(make(Name, 0, 100), MustParseName("/a")...)
	first, _ := base.AppendNumber(Segment, 1), base.Append(Generic, []byte("b"))
	if parent, last := first.Last(); !parent.Equal(base) || last.Type != Segment {
		t.Errorf("the first name became %s", first)
	}
}

// checkURI requires a name to print as harmless text that reads back the same.
func checkURI(t *testing.T, name Name) {
	t.Helper()
	uri := name.String()
	unsafe := strings.ContainsFunc(uri, func(r rune) bool { return r > 127 || !unreserved(byte(r)) && !strings.ContainsRune("/%=", r) })
	if back, err := ParseName(uri); err != nil || unsafe || !back.Equal(name) {
		t.Fatalf("%x prints as %q, which reads as %x: %v", []byte(name), uri, []byte(back), err)
	}
}

func FuzzParseName(f *testing.F) {
	f.Add("/a/v=1/32=b/%00..../...")
	f.Fuzz(func(t *testing.T, uri string) {
		if name, err := ParseName(uri); err == nil {
			checkURI(t, name)
		}
	})
}
