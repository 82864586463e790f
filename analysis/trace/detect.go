package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/trace/internal/capture"
)

// Formats returns the values of [Options.Format].
func Formats() []string {
	return []string{"auto", "lines", "csv", "tsv", "weblog", "squid", "w3c", "jsonl", "ndndump", "pcap", "oracleGeneral"}
}

// detectForm looks at the start of plain, and returns what reads all of it.
func detectForm(plain io.Reader, opts Options) (form, error) {
	format := strings.ToLower(cmp.Or(opts.Format, "auto"))
	if !slices.ContainsFunc(Formats(), func(known string) bool { return strings.EqualFold(known, format) }) {
		return form{}, fmt.Errorf("unknown trace format %q: %s", opts.Format, input.Suggest(opts.Format, Formats()))
	}
	const tarMark, tarMarkAt = "ustar", 257
	head, buffered, err := peek(plain, tarMarkAt+len(tarMark))
	switch auto := format == "auto"; {
	case err != nil:
		return form{}, err
	case format == "pcap" || auto && capture.Recognize(head):
		return captureForm(buffered)
	case auto && len(head) > tarMarkAt && string(head[tarMarkAt:]) == tarMark && bytes.IndexByte(head, 0) >= 0:
		return form{}, errors.New("this file is a tar archive: unpack it, and give the folder")
	case auto && len(head) > tarMarkAt && len(bytes.Trim(head, "\x00")) == 0:
		skipZeros(buffered)
	case format == "oraclegeneral" || auto && looksLikeOracle(head):
		return oracleForm(buffered), nil
	}
	head, text, err := peek(input.Text(buffered), maxLine)
	if err != nil {
		return form{}, err
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return form{}, errors.New("binary data that is neither a capture nor an oracleGeneral trace: want one of those, or text")
	}
	if format == "auto" && isWholeJSON(string(head)) && lineParser(isJSONLine).count(firstLines(string(head))) == 0 {
		return form{}, errWholeJSON
	}
	if len(head) == maxLine {
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	}
	return textForm(text, string(head), format, opts)
}

// skipZeros passes over the hole at the start of a log that was truncated while its server wrote on.
func skipZeros(r *bufio.Reader) {
	for {
		head, _ := r.Peek(r.Size()) // the next read meets the error again
		zeros := len(head) - len(bytes.TrimLeft(head, "\x00"))
		_, _ = r.Discard(zeros)
		if zeros < r.Size() {
			return
		}
	}
}

func textForm(text *bufio.Reader, head, format string, opts Options) (form, error) {
	lines, start := firstLines(head), sampleRows(head, opts)
	if format == "auto" {
		format = guessFormat(head, lines, start, opts)
	}
	switch format {
	case "csv", "tsv":
		if len(start.rows) > 0 {
			return tableForm(text, start, opts)
		}
	case "w3c":
		return w3cForm(text, lines, opts)
	case "jsonl":
		return jsonForm(text, lines, opts)
	case "weblog":
		return logForm(text, "web server log; name from the request's URL, with its status, size and time", new(webLog).parse), nil
	case "squid":
		return logForm(text, "Squid log; name from the URL, with its method, status, size and time", new(squidLog).parse), nil
	case "ndndump":
		return logForm(text, "ndndump output; name from each Interest, size from its Data", new(ndndumpLog).parse), nil
	}
	list := listForm(text)
	if sentences := lineParser(hasSeveralWords).count(lines); !strings.EqualFold(opts.Format, "lines") && 2*sentences > len(lines) {
		list.doubt = "the lines look like those of a log, but of no known form, so each was taken whole: " + examples(lines[:1]) + "; choose a field with --name-column"
	}
	return list, nil
}

func hasSeveralWords(line string, _ *row) bool {
	return len(strings.Fields(line)) > 2 && !isLocation(line)
}

// guessFormat tries the forms from the most distinctive to the least.
func guessFormat(head string, lines []string, start sample, opts Options) string {
	most := func(parse lineParser) bool { return 2*parse.count(lines) > len(lines) }
	isLog := func(parse lineParser) bool {
		if !most(parse) || opts.choosesColumns() {
			return false
		}
		// A table may hold the same fields, but has a header above them.
		at := start.header(opts)
		return at < 0 || start.width == 1 || parse(strings.Join(start.rows[at].cells, " "), new(row)) || !isHeader(start.rows[at].cells)
	}
	switch {
	case isW3C(lines):
		return "w3c"
	case most(isJSONLine) || isWholeJSON(head):
		return "jsonl"
	case isLog(new(squidLog).parse):
		return "squid"
	case isLog(new(webLog).parse):
		return "weblog"
	case isNdndump(head) && !opts.choosesColumns():
		return "ndndump"
	case start.isList(opts):
		return "lines"
	}
	return "csv"
}
