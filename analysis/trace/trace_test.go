package trace

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
)

// readAll returns the records as "name:size" words.
func readAll(content string, opts Options) (string, error) {
	r, err := NewReader(strings.NewReader(content), opts)
	if err != nil {
		return "", err
	}
	defer r.Close()
	var words []string
	for {
		record, err := r.Next()
		if errors.Is(err, io.EOF) {
			return strings.Join(words, " "), nil
		} else if err != nil {
			return "", err
		}
		words = append(words, fmt.Sprintf("%s:%d", record.Name, record.Size))
	}
}

func oracle(objectsAndSizes ...uint32) string {
	var b []byte
	for i := 0; i < len(objectsAndSizes); i += 2 {
		b = binary.LittleEndian.AppendUint32(b, 0xFEFF) // a time that looks like a byte-order mark
		b = binary.LittleEndian.AppendUint64(b, uint64(objectsAndSizes[i]))
		b = binary.LittleEndian.AppendUint32(b, objectsAndSizes[i+1])
		b = binary.LittleEndian.AppendUint64(b, 1<<64-1)
	}
	return string(b)
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(content)) // writes to memory cannot fail
	_ = w.Close()
	return b.String()
}

var forms = []struct {
	content string
	opts    Options
	want    string
}{
	{"", Options{}, ""},
	{"# a comment, with a comma\n/a\n\n /b c \r\n#tag", Options{}, "/a:0 /b c:0 #tag:0"},
	{"/name\n/a,b\n/c\n", Options{}, "/name:0 /a,b:0 /c:0"},
	{"a,b\nc,d\n", Options{Format: "lines"}, "a,b:0 c,d:0"},
	{"URL\n\"a,b\"\nc\n", Options{}, "a,b:0 c:0"},
	{"time,op,size,lbn\n1,2a,512,7\n2,28,1024,8\n", Options{}, "7:512 8:1024"},
	{"time,op,size,lbn\n1,2a,-,7\n", Options{SizeColumn: "none"}, "7:0"},
	{"sep=;\nTime;Name;Size (bytes)\n1,5;\"a;b\";512.0\n;;\n2,5;c;1 KiB;\n", Options{}, "a;b:512 c:1024"},
	{"Monday's requests,\n\nname,size\na,1\nname,size\nb,2\n", Options{}, "a:1 b:2"},
	{"# time\tkey\tsize\n\t5\" disk\t1\n", Options{Format: "TSV"}, "5\" disk:1"},
	{"when, what, much\n1, a, 10\n2, b, 20\n", Options{NameColumn: "What", SizeColumn: "3"}, "a:10 b:20"},
	{"when,what\n1,a\n2,b\n", Options{NameColumn: "2"}, "a:0 b:0"},
	{"1 7  10\n2 8 20\n", Options{NameColumn: "2", SizeColumn: "3"}, "7:10 8:20"},
	{"name,note\na,\"two\nlines\"\nb,\n", Options{}, "a:0 b:0"},
	{"name,size\na,9\u00A0000\nb,n/a\nc,-\n", Options{}, "a:9000 b:0 c:0"},
	{"1 \n2 \n", Options{}, "1:0 2:0"},
	{"When,What,\ntime,name,size\n1,a,10\nTotal,1,10\n", Options{}, "a:10"},
	{oracle(7, 512, 8, 1024), Options{}, "7:512 8:1024"},
	{oracle(7, 512), Options{Format: "oracleGeneral", SizeColumn: "none"}, "7:0"},
}

func TestEveryFormReadsAlikePlainOrCompressed(t *testing.T) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range forms {
		saved := []string{c.content, gzipped(c.content), string(encoder.EncodeAll([]byte(c.content), nil))}
		if !strings.Contains(c.content, "\x00") {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(c.content)
			saved = append(saved, wide, gzipped("\uFEFF"+c.content))
		}
		for _, content := range saved {
			taken := 0
			c.opts.Progress = func(n int) { taken += n }
			if got, err := readAll(content, c.opts); got != c.want || err != nil || taken != len(content) {
				t.Errorf("%q: got %q, %v after %d of %d bytes; want %q", content, got, err, taken, len(content), c.want)
			}
		}
	}
}

func TestBadTracesSayWhereAndWhy(t *testing.T) {
	rows := "title\n\nname,size\n" + strings.Repeat("a,1\n", 40)
	long := gzipped(strings.Repeat("name\n", 100))
	for _, c := range []struct {
		content string
		opts    Options
		want    string
	}{
		{rows + "b\n", Options{}, "line 44: 1 columns, where the table has 2"},
		{rows + "b,c,1\n", Options{}, "line 44: 3 columns"},
		{rows + "\nb,big\n", Options{}, `line 45: column 2: size "big"`},
		{rows + "b,-1\n", Options{}, "line 44: column 2"},
		{rows + ",1\n", Options{}, "line 44: column 1: want a name"},
		{rows + "\"b,1\nc,1\n", Options{}, "line 44: extraneous or missing"},
		{rows + "\"b,1\n" + strings.Repeat("c,1\n", maxLine), Options{}, "line 44: the row is longer"},
		{"a\n" + strings.Repeat("b", maxLine+1), Options{}, "line 2: longer than"},
		{strings.Repeat("b", maxLine+1), Options{}, "line 1: longer than"},
		{rows, Options{NameColumn: "namez"}, `did you mean "name"?`},
		{rows, Options{SizeColumn: "3"}, "want 1 to 2"},
		{"1,2\n3,4\n", Options{NameColumn: "url"}, "choose it by number"},
		{"1,2\n3,4\n", Options{}, "--name-column"},
		{"1 2 3\n4 5 6\n", Options{}, "--name-column"},
		{rows, Options{Format: "cvs"}, `did you mean "csv"?`},
		{oracle(1, 1, 2, 2)[:40], Options{}, "record 2: the file is cut short"},
		{long[:len(long)-6], Options{}, "cut short"},
		{"\xFD7zXZ\x00", Options{}, "cut short"},
		{"PK\x03\x04", Options{}, "zip or xlsx"},
		{"a" + strings.Repeat("\x00", 256) + "ustar", Options{}, "tar archive"},
		{"[\n {\n  \"url\": \"/a\"\n }\n]", Options{}, "jq -c"},
		{`[{"url":"/a"},{"url":"/b"}]`, Options{}, "jq -c"},
		{`{"when":1,"what":"a"}`, Options{}, "--name-column"},
		{"a b\n", Options{Format: "w3c"}, "#Fields:"},
		{"\x7FELF\x02\x01\x00\x00", Options{}, "binary data"},
	} {
		if _, err := readAll(c.content, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: error %v, want one with %q", c.content, err, c.want)
		}
	}
}

func FuzzReaderEndsWithSoundRecords(f *testing.F) {
	for _, c := range forms {
		f.Add(c.content, c.opts.Format, c.opts.NameColumn, c.opts.SizeColumn)
	}
	f.Add(gzipped("name,size\na,1\n"), "", "", "")
	f.Add("\x28\xB5\x2F\xFD\x00\x58\x21\x00\x00a\nb\n", "", "", "")
	f.Add("\xFF\xFEa\x00\r\x00\n\x00", "", "", "")
	for _, l := range layouts {
		f.Add(l.log(), "", "", "")
	}
	f.Fuzz(func(t *testing.T, content, format, nameColumn, sizeColumn string) {
		checkRecords(t, content, Options{Format: format, NameColumn: nameColumn, SizeColumn: sizeColumn})
	})
}

func checkRecords(t *testing.T, content string, opts Options) {
	r, err := NewReader(strings.NewReader(content), opts)
	if err != nil {
		return
	}
	defer r.Close()
	for range 10_000 {
		record, err := r.Next()
		if err != nil {
			return
		}
		if len(record.Name) == 0 || len(record.Name) > 2*maxLine || bytes.ContainsAny(record.Name, "\r\n") || record.Size < 0 {
			t.Fatalf("record %q of size %d", record.Name, record.Size)
		}
	}
}
