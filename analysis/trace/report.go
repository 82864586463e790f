package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// Report says how a trace was read, so that a user can see whether that was right.
type Report struct {
	groups  []fileGroup
	leftOut map[string]int64 // by reason
	// firstUnreadable is where the first unreadable row is.
	firstUnreadable string

	requests, repeats int64
	unsized, resized  int64 // requests whose row had no size, or another than their object's
	sized, timed      bool
	firstNames        []string
}

// A fileGroup is files that were read in a row, and in the same way.
type fileGroup struct {
	first, last        string
	count              int
	description, doubt string
}

func (r *Report) addFile(path string, f *form) {
	if n := len(r.groups); n > 0 && r.groups[n-1].description == f.description {
		r.groups[n-1].last = path
		r.groups[n-1].count++
		return
	}
	r.groups = append(r.groups, fileGroup{path, path, 1, f.description, f.doubt})
}

func (r *Report) addLeftOut(reason string, line int64) {
	if r.leftOut == nil {
		r.leftOut = map[string]int64{}
	}
	r.leftOut[reason]++
	if reason == unreadable && r.firstUnreadable == "" {
		r.firstUnreadable = fmt.Sprintf("line %d", line)
	}
}

func (r *Report) addRequest(record *Record, loggedSize int64, repeat bool) {
	r.requests++
	if repeat {
		r.repeats++
	} else if len(r.firstNames) < 3 {
		r.firstNames = append(r.firstNames, string(record.Name))
	}
	switch {
	case loggedSize == 0:
		r.unsized++
	case loggedSize != record.Size:
		r.resized++
	}
	r.sized = r.sized || loggedSize > 0
	r.timed = r.timed || !record.Time.IsZero()
}

// Timed reports whether any request so far has had a time.
func (r *Report) Timed() bool { return r.timed }

// Print writes which forms and fields were taken, what was left out, and any warnings.
func (r *Report) Print(w io.Writer) {
	if r.requests == 0 {
		return // the error says it all
	}
	for _, g := range r.groups {
		fmt.Fprintf(w, "%s: %s\n", g.label(), g.description)
	}
	fmt.Fprintf(w, "%s requests; %s\n", humanize.Comma(r.requests), r.leftOutText())
	if r.sized && r.unsized > 0 {
		fmt.Fprintf(w, "%s requests have no size, and count at their object's, or else at the mean\n", humanize.Comma(r.unsized))
	}
	if r.resized > 0 {
		fmt.Fprintf(w, "%s requests differ in size from others for their object, which keeps one size\n", humanize.Comma(r.resized))
	}
	for _, warning := range r.warnings() {
		fmt.Fprintln(w, "warning:", warning)
	}
}

func (g fileGroup) label() string {
	if g.count > 1 {
		return fmt.Sprintf("%d files, %s to %s", g.count, g.first, g.last)
	}
	if g.first == "-" {
		return "standard input"
	}
	return g.first
}

func (r *Report) leftOutText() string {
	reasons := slices.SortedFunc(maps.Keys(r.leftOut), func(a, b string) int {
		return cmp.Or(cmp.Compare(r.leftOut[b], r.leftOut[a]), cmp.Compare(a, b))
	})
	var total int64
	for i, reason := range reasons {
		total += r.leftOut[reason]
		reasons[i] = humanize.Comma(r.leftOut[reason]) + " " + reason
		if reason == unreadable {
			reasons[i] += " (first at " + r.firstUnreadable + ")"
		}
	}
	if total == 0 {
		return "no rows left out"
	}
	return fmt.Sprintf("%s rows left out: %s", humanize.Comma(total), strings.Join(reasons, ", "))
}

func (r *Report) warnings() (warnings []string) {
	for _, g := range r.groups {
		if g.doubt != "" {
			warnings = append(warnings, g.label()+": "+g.doubt)
		}
	}
	if r.leftOut[unreadable] > r.requests/10 {
		warnings = append(warnings, "many rows are unreadable: if the form above is wrong, give --trace-format")
	}
	if r.repeats < r.requests/20 {
		advice := "if these are not the objects' names, give --name-column or --trace-format"
		if slices.ContainsFunc(r.firstNames, func(name string) bool { return strings.Contains(name, "?") }) {
			advice = "if the query does not change the content, give --ignore-query"
		}
		warnings = append(warnings, fmt.Sprintf("nearly every name is unique (%s of %s requests repeat one), so no cache can hit much; %s\n  the first names: %s",
			humanize.Comma(r.repeats), humanize.Comma(r.requests), advice, examples(r.firstNames)))
	}
	return warnings
}

func (r *Report) emptyError() error {
	if len(r.groups) == 0 {
		return errors.New("no trace was given")
	}
	g := r.groups[0]
	if len(r.leftOut) == 0 {
		return fmt.Errorf("%s holds no requests", g.label())
	}
	return fmt.Errorf("%s holds no requests (%s); %s", g.label(), g.description, r.leftOutText())
}
