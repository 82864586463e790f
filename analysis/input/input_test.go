package input

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func wantError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q: error %v, want one with %q", input, err, want)
	}
}

func TestTextReadsEveryEncodingAndLineEndAlike(t *testing.T) {
	clean := strings.Repeat("name: café 一😀\n\nsize: 1\n", 300)
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			saved, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			got, err := io.ReadAll(Text(iotest.HalfReader(bytes.NewReader(saved))))
			if err != nil || string(got) != clean {
				t.Errorf("%v with %q: got %.40q, %v", enc, end, got, err)
			}
		}
	}
}

func TestTextPassesOnAnEarlyReadError(t *testing.T) {
	if _, err := io.ReadAll(Text(iotest.TimeoutReader(strings.NewReader("a")))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("error %v, want the timeout", err)
	}
}

func TestSizesReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]Size{
		"512MiB": 512 << 20, "1.5 GB": 15e8, "1tb": 1e12, "4096": 4096, " 2Gi ": 2 << 30, "10kB": 1e4, "0": 0,
		"1e9": 1e9, "8.2\u00a0MB": 82e5, "100 bytes": 100, "1_000B": 1000, "64MIB": 64 << 20, "2EB": 2e18,
	} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("%q = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestDoubtfulSizesAreRefusedWithTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"1,500MB": "1.500MB or 1500MB", "1,5 GB": "comma", "512M": "512MiB", "1g": "1GB", "1Gb": "bits", "1Gib": "bits",
		"1gbit": "bits", "-1GB": "negative", "9EiB": "too large", "1e999": "too large", "": "a number", "GB": "a number",
		"NaN": "a number", "1.5": "unit missing", "1.000": "separator", "3 parsecs": "unknown unit", "1GB 2MB": "a number",
	} {
		_, err := ParseSize(text)
		wantError(t, text, err, want)
	}
}

func TestSizePrintsInAFormThatReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := Size(rapid.Int64Range(0, 1<<22).Draw(t, "n") * rapid.SampledFrom([]int64{1, 1e3, 1 << 20, 1e12, 1 << 40}).Draw(t, "unit"))
		if got, err := ParseSize(size.String()); got != size || err != nil {
			t.Fatalf("%d prints as %v, which reads as %d, %v", int64(size), size, got, err)
		}
	})
}

type testNode struct {
	Name     string
	FlashDir string `yaml:"flash_dir"`
	Memory   Size
}

type testFile struct {
	Own    testNode `yaml:",inline"`
	Nodes  []testNode
	Named  map[string]*testNode
	Count  int
	Zipf   float64
	Window time.Duration
}

func readTestFile(t *testing.T, text string) (testFile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file := testFile{Zipf: 0.8}
	err := ReadYAML(path, &file)
	return file, err
}

func TestYAMLKeysMatchInAnyStyleAndDefaultsStay(t *testing.T) {
	got, err := readTestFile(t, "\uFEFFCOUNT: '1e3'\r\nmemory: 010\r\nNodes:\r\n- &a {flashDir: x, Memory: 1 KiB}\r\n- {<<: *a, name: b}\r\n"+
		"named: {Key: {Flash-Dir: y}}\r\nwindow: 2s\r\n---\r\n")
	want := testFile{
		Own: testNode{Memory: 10}, Count: 1000, Zipf: 0.8, Window: 2 * time.Second,
		Nodes: []testNode{{"", "x", 1024}, {"b", "x", 1024}}, Named: map[string]*testNode{"Key": {FlashDir: "y"}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestYAMLErrorsNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"nodes:\n- memroy: 1GB":      `line 2: unknown key "memroy": did you mean "memory"?`,
		"memory_size: 1GB":           `did you mean "memory"?`,
		"nodes: [{colour: red}]":     "want one of: flash_dir, memory, name",
		"count: 1\nCount: 2":         `line 2: key "count" is already set on line 1`,
		"\nmemory: 1G":               `line 2: memory: size "1G"`,
		"memory: -5":                 "negative",
		"count: 1.5":                 "want a whole number",
		"zipf: 0,8":                  `line 1: zipf: want a number such as 0.8 or 1e6, not "0,8"`,
		"zipf: ''":                   "want a number",
		"window: 5":                  "want a duration",
		"nodes: x":                   "want a list",
		"hello":                      `want "key: value" lines`,
		"nodes:\n\t- name: a":        "not tabs",
		"count: 1\n---\ncount: 2":    "second document",
		"count: 1\nname: caf\xe9":    "line 2 is not valid UTF-8",
		strings.Repeat("#\n", 1<<20): "larger than the limit of 1MiB",
	} {
		_, err := readTestFile(t, text)
		wantError(t, text, err, want)
	}
}
