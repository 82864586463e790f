package trace

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"
)

// A layout is how some program logs a request. Its line has PATH, METHOD,
// STATUS and SIZE for the values, and is of 10:00:00 UTC on 1 January 2026.
type layout struct {
	name, format, head, line string
	site                     string // what precedes the path in a name
}

const clfTime = "[01/Jan/2026:11:00:00 +0100]"

var layouts = []layout{
	{"common", "weblog", "", `192.0.2.1 - - ` + clfTime + ` "METHOD PATH HTTP/1.1" STATUS SIZE`, ""},
	{"combined", "weblog", "", `2001:db8::1 - Jo Ann ` + clfTime + ` "METHOD PATH HTTP/2.0" STATUS SIZE "https://example.org/" "Mozilla/5.0 (a, b; \"c\")" "-" 0.004`, ""},
	{"resolved client", "weblog", "", `pc.example.org - - ` + clfTime + ` "METHOD PATH" STATUS SIZE`, ""},
	{"virtual host", "weblog", "", `Example.net:443 192.0.2.1 - - ` + clfTime + ` "METHOD PATH HTTP/1.1" STATUS SIZE "-" "-"`, "example.net"},
	{"forwarded for", "weblog", "", `192.0.2.1, 192.0.2.2 - - ` + clfTime + ` "METHOD PATH HTTP/1.1" STATUS SIZE`, ""},
	{"through syslog", "weblog", "", `Jan  1 10:00:00 web nginx[7]: 192.0.2.1 - - ` + clfTime + ` "METHOD PATH HTTP/1.1" STATUS SIZE`, ""},
	{"Varnish", "weblog", "", `192.0.2.1 - - ` + clfTime + ` "METHOD http://example.netPATH HTTP/1.1" STATUS SIZE "-" "-"`, "http://example.net"},
	{"tabs", "weblog", "", "192.0.2.1\t2026-01-01T10:00:00Z\tMETHOD PATH HTTP/1.1\tSTATUS\tSIZE", ""},
	{"status first", "weblog", "", `192.0.2.1 ` + clfTime + ` STATUS "METHOD PATH HTTP/1.1" SIZE`, ""},
	{"host after the request", "weblog", "", `192.0.2.1 - - ` + clfTime + ` "METHOD PATH HTTP/1.1" example.net:443 STATUS SIZE`, ""},
	{"LTSV", "weblog", "", "time:" + clfTime + "\treq:METHOD PATH HTTP/1.1\tstatus:STATUS\tsize:SIZE", ""},
	{"saved as one cell", "weblog", "", `"192.0.2.1 - - ` + clfTime + ` ""METHOD PATH HTTP/1.1"" STATUS SIZE"`, ""},
	{"HAProxy", "weblog", "", `haproxy[14]: 192.0.2.1:33317 [01/Jan/2026:10:00:00.000] in web/a 10/0/30/69/109 STATUS SIZE - - ---- 1/1/1/1/0 0/0 "METHOD PATH HTTP/1.1"`, ""},
	{"load balancer", "weblog", "", `https 2026-01-01T10:00:00.000000Z app/lb/5 192.0.2.1:28 10.0.0.1:80 0.0 0.1 0.0 STATUS STATUS 134 SIZE "METHOD https://example.net:443PATH HTTP/1.1" "curl/8" - -`, "https://example.net:443"},
	{"S3", "weblog", "", `79a5 bucket ` + clfTime + ` 192.0.2.3 79a5 3E57 REST.GET.OBJECT key "METHOD PATH HTTP/1.1" STATUS - SIZE 113 7 - "-" "S3Console/0.4" -`, ""},
	{"Envoy", "weblog", "", `[2026-01-01T10:00:00.000Z] "METHOD PATH HTTP/2" STATUS - 154 SIZE 226 100 "192.0.2.1" "curl"`, ""},
	{"Squid", "squid", "", `1767261600.000     12 192.0.2.1 TCP_MISS/STATUS SIZE METHOD http://example.netPATH - HIER_DIRECT/198.51.100.1 text/html`, "http://example.net"},
	{"Squid, local time", "squid", "", `01/Jan/2026:10:00:00 +0000 12 192.0.2.1 TCP_HIT/STATUS SIZE METHOD http://example.netPATH - HIER_NONE/- -`, "http://example.net"},
	{"CloudFront", "w3c", "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs-uri-query cs-bytes\n",
		"2026-01-01\t10:00:00\tAAA1\tSIZE\tMETHOD\tcdn.example.net\tSTEM\tSTATUS\thttps://example.org/\tQUERY\t77", "cdn.example.net"},
	{"IIS", "w3c", "#Software: Microsoft Internet Information Services 10.0\n#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query sc-status sc-substatus sc-bytes time-taken\n",
		"2026-01-01 10:00:00 10.0.0.1 METHOD STEM QUERY STATUS 0 SIZE 15", ""},
	{"Zeek", "w3c", "#separator \\x09\n#fields\tts\tmethod\thost\turi\trequest_body_len\tresponse_body_len\tstatus_code\n",
		"1767261600.0\tMETHOD\texample.net\tPATH\t77\tSIZE\tSTATUS", "example.net"},
	{"nginx JSON", "jsonl", "", `{"msec":"1767261600.000","host":"example.net","request":"METHOD PATH HTTP/1.1","status":"STATUS","request_length":"77","body_bytes_sent":"SIZE"}`, "example.net"},
	{"Caddy", "jsonl", "", `{"ts":1767261600.0,"logger":"http","request":{"method":"METHOD","host":"example.net","uri":"PATH","headers":{"Referer":["/x"]}},"size":"SIZE","status":STATUS}`, "example.net"},
	{"ECS", "jsonl", "", `{"@timestamp":"2026-01-01T10:00:00Z","host":{"name":"web1"},"log":{"file":{"path":"/var/log/a"}},"url":{"path":"STEM","query":"QUERY"},` +
		`"http":{"request":{"method":"METHOD","bytes":77},"response":{"status_code":STATUS,"body":{"bytes":"SIZE"}}}}`, ""},
	{"bunyan", "jsonl", "", `{"name":"app","time":1767261600000,"req":{"method":"METHOD","url":"PATH"},"res":{"statusCode":STATUS,"contentLength":"SIZE"}},`, ""},
	{"Docker", "jsonl", "", `{"log":"192.0.2.1 - - ` + clfTime + ` \"METHOD PATH HTTP/1.1\" STATUS SIZE\n","stream":"stdout"}`, ""},
	{"export", "csv", "When;Time;Method;Address;Status;Bytes\n", `today;2026-01-01 10:00:00;METHOD;PATH;STATUS;SIZE`, ""},
}

func (l layout) row(method, path, status, size string) string {
	stem, query, _ := strings.Cut(path, "?")
	if query == "" {
		query = "-"
	}
	return strings.NewReplacer("METHOD", method, "PATH", path, "STEM", stem, "QUERY", query, "STATUS", status, "SIZE", size).Replace(l.line) + "\n"
}

func (l layout) log() string {
	return l.head + l.row("GET", "/a", "200", "9000") + l.row("POST", "/form", "200", "5") + l.row("GET", "/b?x=1", "200", "300") +
		l.row("GET", "/gone", "404", "150") + l.row("GET", "/a", "304", "-") + l.row("GET", "/b?x=2", "200", "0")
}

func TestEveryLayoutGivesTheSameRequests(t *testing.T) {
	for _, l := range layouts {
		want := fmt.Sprintf("%[1]s/a:9000 %[1]s/b?x=1:300 %[1]s/a:0 %[1]s/b?x=2:0", l.site)
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(l.log(), "\n", "\r\n"))
		for _, content := range []string{l.log(), wide} {
			for _, opts := range []Options{{}, {Format: l.format}} {
				if got, err := readAll(content, opts); got != want || err != nil {
					t.Errorf("%s as %q: got %q, %v; want %q", l.name, opts.Format, got, err, want)
				}
			}
		}
		if got, _ := readAll(l.log(), Options{IgnoreQuery: true}); strings.Count(got, "/b:") != 2 {
			t.Errorf("%s without queries: got %q", l.name, got)
		}
		if got, _ := readAll(l.log(), Options{AllRows: true}); len(strings.Fields(got)) != 6 {
			t.Errorf("%s with all rows: got %q", l.name, got)
		}
		r, err := NewReader(strings.NewReader(l.log()), Options{})
		if err != nil {
			continue
		}
		if first, _ := r.Next(); !first.Time.Equal(time.Date(2026, 1, 1, 10, 0, 0, 0, time.UTC)) {
			t.Errorf("%s starts at %v", l.name, first.Time)
		}
	}
}

const ndndumpOutput = `ndndump: listening on eth0, link-type EN10MB (Ethernet)
1767261600.000100 IP 192.0.2.1 > 192.0.2.2, UDP, length 34, INTEREST: /a?MustBeFresh&Nonce=5f455ded
1767261600.000200 IP 192.0.2.2 > 192.0.2.3, TCP, length 40, NDNLPv2, INTEREST: /a?MustBeFresh&Nonce=5f455ded&HopLimit=9
1767261600.000300 IP 192.0.2.3 > 192.0.2.2, UDP, length 1400, NDNLPv2 fragment
1767261600.000400 IP 192.0.2.3 > 192.0.2.2, UDP, length 1100, DATA: /a
1767261600.000500 Ethernet, INTEREST: /b?CanBePrefix&Nonce=00000001&Lifetime=1000
1767261600.000600 Ethernet, NDNLPv2, NACK (NoRoute): /b?CanBePrefix&Nonce=00000001&Lifetime=1000
1767261600.000700 From: 192.0.2.1, To: 192.0.2.2, Tunnel Type: UDP, INTEREST: /a?ndn.MustBeFresh=1&ndn.Nonce=7
1767261600.000800 IP 127.0.0.1 > 127.0.0.1, TCP, length 50, INTEREST: /localhost/nfd/status?Nonce=00000002
`

func TestUnusualLinesAreReadOrLeftOut(t *testing.T) {
	common := layouts[0].row("GET", "/a", "200", "1")
	for content, want := range map[string]string{
		ndndumpOutput: "/a:0 /b:0 /a:0",
		"/a?Nonce=01\n/a?Nonce=01\n/a?CanBePrefix&Nonce=02\n/a?page=2&Nonce=03\n":                    "/a:0 /a:0 /a?page=2&Nonce=03:0",
		common + `192.0.2.1 - - ` + clfTime + ` "\x16\x03" 400 0` + "\n" + common + common + "192.0": "/a:1 /a:1 /a:1",
		common + layouts[0].row("GET", "/"+strings.Repeat("x", maxLine), "414", "1") + common:        "/a:1 /a:1",
		strings.Repeat("\x00", 3*maxLine) + common:                                                   "/a:1",
		layouts[0].row("GET", "/two words", "206", "7"):                                              "/two words:7",
		"#Fields: cs-uri-stem sc-bytes\n/a 1\n#Fields: sc-bytes c-ip cs-uri-stem\n2 ::1 /b\n":        "/a:1 /b:2",
		"[\n" + `{"url":"/a","size":1},` + "\n" + `{"size":2.0,"url":"\/b"}` + "\n]\n":               "/a:1 /b:2",
		"7,/a\n8,/b\n": "/a:0 /b:0",
	} {
		if got, err := readAll(content, Options{}); got != want || err != nil {
			t.Errorf("%.80q: got %q, %v; want %q", content, got, err, want)
		}
	}
}

func xzipped(content string) string {
	var b bytes.Buffer
	w, _ := xz.WriterConfig{DictCap: 4096}.NewWriter(&b) // neither this nor writes to memory can fail
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return b.String()
}

// bzipped is "/a\n/b\n". The standard library cannot write bzip2.
func bzipped() string {
	content, _ := base64.StdEncoding.DecodeString("QlpoMTFBWSZTWeJL960AAAFRAAAQAACwACAAISGgzTRcJxdyRThQkOJL960=")
	return string(content)
}

func TestXzAndBzip2AreUnpacked(t *testing.T) {
	for _, content := range []string{xzipped("/a\n") + xzipped("/b\n"), bzipped()} {
		if got, err := readAll(content, Options{}); got != "/a:0 /b:0" || err != nil {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func fuzzFormat(f *testing.F, format string, seeds ...string) {
	for _, l := range layouts {
		if l.format == format {
			f.Add(l.log())
		}
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) { checkRecords(t, content, Options{Format: format}) })
}

func FuzzWebLog(f *testing.F)     { fuzzFormat(f, "weblog") }
func FuzzSquidLog(f *testing.F)   { fuzzFormat(f, "squid") }
func FuzzW3CLog(f *testing.F)     { fuzzFormat(f, "w3c") }
func FuzzJSONLines(f *testing.F)  { fuzzFormat(f, "jsonl") }
func FuzzNdndump(f *testing.F)    { fuzzFormat(f, "ndndump", ndndumpOutput) }
func FuzzCompressed(f *testing.F) { fuzzFormat(f, "lines", xzipped("/a\n/b\n"), bzipped()) }
