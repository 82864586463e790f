package trace

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

// readFiles writes the files to a new folder, and returns the requests and the report for the paths.
func readFiles(t *testing.T, files map[string]string, paths ...string) (requests, report string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	paths, _, err := Expand(paths)
	if err != nil {
		return "", err.Error()
	}
	f, err := Open(t.Context(), paths, nil, Options{})
	if err != nil {
		return "", err.Error()
	}
	defer f.Close()
	var words []string
	for {
		record, err := f.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err.Error()
		}
		words = append(words, fmt.Sprintf("%s:%d", record.Name, record.Size))
	}
	var text strings.Builder
	f.Report().Print(&text)
	return strings.Join(words, " "), text.String()
}

// at is a log with a request for /N at each second N.
func at(seconds ...int) (log string) {
	for _, s := range seconds {
		log += fmt.Sprintf("::1 - - [01/Jan/2026:10:00:%02d +0000] \"GET /%d HTTP/1.1\" 200 1\n", s, s)
	}
	return log
}

func TestFilesAreReadInTheOrderOfTheirRequests(t *testing.T) {
	for name, files := range map[string]map[string]string{
		"rotated":          {"log": at(4), "log.1": at(3), "log.2.gz": gzipped(at(2)), "log.10.xz": xzipped(at(1))},
		"just rotated":     {"log": "", "log.1": at(3, 4), "log.2": at(1, 2)},
		"two servers":      {"a.log": at(2, 4), "b.log": at(1, 3)},
		"without times":    {"log": "name,size\n/4,1", "log.1": "name,size\n/3,1", "log.2": "name,size\n/2,1", "log.10": "name,size\n/1,1"},
		"dated, no times":  {"log": "name,size\n/4,1", "log-20260102": "name,size\n/3,1", "log-20260101": "name,size\n/1,1\n/2,1"},
		"parts, not a log": {"part.1": "name,size\n/1,1\n/2,1", "part.2": "name,size\n/3,1\n/4,1"},
	} {
		for _, paths := range [][]string{{"."}, {"*"}, {"*", "."}} {
			if got, report := readFiles(t, files, paths...); got != "/1:1 /2:1 /3:1 /4:1" {
				t.Errorf("%s as %q: got %q, %s", name, paths, got, report)
			}
		}
	}
}

func TestAnObjectKeepsOneSize(t *testing.T) {
	l := layouts[0]
	log := l.row("GET", "/a", "304", "180") + l.row("GET", "/a", "206", "100") + l.row("GET", "/a", "200", "500") + l.row("GET", "/b", "200", "-")
	if got, _ := readFiles(t, map[string]string{"log": log}, "log"); got != "/a:500 /a:500 /a:500 /b:300" {
		t.Error(got)
	}
	if got, _ := readFiles(t, map[string]string{"log": ndndumpOutput}, "log"); got != "/a:1100 /b:1100 /a:1100" {
		t.Error(got)
	}
}

func TestTheReportSaysWhatWasTakenAndWhatIsDoubtful(t *testing.T) {
	table := func(header, format string) string {
		for i := range 100 {
			header += fmt.Sprintf(format, i, i%7, i%3)
		}
		return header
	}
	for _, c := range []struct{ content, want, unwanted string }{
		{layouts[0].log() + "junk\n", "4 requests; 3 rows left out: 1 POST, 1 errors (4xx), 1 unreadable (first at line 7)", "unique"},
		{table("id,resource\n", "%[1]d,p%[2]d\n"), `a table; name from "resource"`, "warning"},
		{table("id,video\n", "%[1]d,v%[2]d\n"), `so "video" was taken`, "unique"},
		{table("", "%[1]d,GET,/p%[2]d,200\n") + "9,POST,/a,200\n9,GET,/a,404\n", "1 POST, 1 errors", "warning"},
		{table("host,url\n", "pc%[1]d.example.org,/p%[2]d\n"), `name from "url"`, "host"},
		{table("host,url\n", "www%[3]d.example.org,/p%[2]d\n"), `name from "host" + "url"`, "warning"},
		{table("path,request\n", "/var/log/%[3]d,/p%[2]d\n"), `name from "request"`, "warning"},
		{table("", "at=info path=p%[2]d took=%[3]d\n"), "each was taken whole", "unique"},
		{table("url,file\n", "/u%[2]d,/f%[2]d\n"), `name from "url"`, "warning"},
		{table("url,file\n", "/u%[2]d,/f%[3]d\n"), `"file" could be the name as well as "url"`, "unique"},
		{table("", "row %[1]d of %[2]d\x1b\n"), `nearly every name is unique (0 of 100`, "\x1b"},
		{table("", "/a?t=%[1]d\n"), "--ignore-query\n  the first names: \"/a?t=0\"", "--name-column"},
		{layouts[0].row("POST", "/a", "200", "1"), "log holds no requests (web server log", "warning"},
	} {
		if _, report := readFiles(t, map[string]string{"log": c.content}, "log"); !strings.Contains(report, c.want) || strings.Contains(report, c.unwanted) {
			t.Errorf("%.40q: the report is %q; want %q and no %q", c.content, report, c.want, c.unwanted)
		}
	}
}
