package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/chestore/chestore/internal/table"
)

const (
	pageWidth = 79
	// notable is a difference in hit ratio that deserves a word.
	notable = 0.01
)

// WriteText writes the runs of one sweep for people. Its tables leave out the
// ratios by bytes, the classes of single nodes, and the nodes of large levels.
func WriteText(w io.Writer, runs []*Run) error {
	var b strings.Builder
	for i, r := range runs {
		if i == 0 && r.About != "" {
			paragraph(&b, "", r.About)
			b.WriteString("\n")
		}
		if len(r.Settings) > 0 {
			paragraph(&b, "== With", strings.Join(r.Settings, ", "))
			b.WriteString("\n")
		}
		r.writeFacts(&b)
		b.WriteString("\n")
		b.WriteString(r.table().String())
		b.WriteString("\n")
		if note := r.filterNote(); note != "" {
			paragraph(&b, "", note)
			b.WriteString("\n")
		}
	}
	writeLegend(&b, runs)
	_, err := io.WriteString(w, b.String())
	return err
}

func (r *Run) writeFacts(b *strings.Builder) {
	paragraph(b, "Network", Topology(r.Levels))
	if r.File != nil {
		paragraph(b, "File", fmt.Sprintf("%s (%s), fetched with its SHA-256 intact", r.File.Path, humanize.Bytes(uint64(r.File.Bytes))))
		for _, f := range r.File.Fetches {
			paragraph(b, " ", fmt.Sprintf("via %s in %.2f s; the origin sent %s segments", f.Node, f.Seconds, humanize.Comma(f.FromOrigin)))
		}
	}
	paragraph(b, "Load", r.Users.describe())
	var idle, loaded int64
	for _, node := range r.Nodes {
		idle, loaded = max(idle, node.IdleResidentBytes), max(loaded, node.ResidentBytes)
	}
	if r.InProcess {
		paragraph(b, "Daemons", "ran inside this process, since the system cannot execute this binary by itself")
	} else if idle > 0 {
		paragraph(b, "Daemons", fmt.Sprintf("%s of at most %.1f MiB when idle and %.1f MiB at the end",
			english.Plural(len(r.Nodes), "process", "processes"), float64(idle)/(1<<20), float64(loaded)/(1<<20)))
	}
}

func (u Users) describe() string {
	text := fmt.Sprintf("%s requests in %.1f s", humanize.Comma(int64(u.Requests)), u.Seconds)
	if u.Failed+u.Wrong+u.Retries == 0 && u.MaxLatency < 1 {
		return text + ", every byte right"
	}
	return fmt.Sprintf("%s: %d failed, %d wrong, %d retries, slowest %.2fs", text, u.Failed, u.Wrong, u.Retries, u.MaxLatency)
}

// filterNote explains the first level behind another at which Che is too high.
func (r *Run) filterNote() string {
	for i := 1; i < len(r.Levels) && r.Levels[i].Parent == ""; i++ {
		for _, row := range r.Rows {
			gap := row.HitRatio[Che] - row.HitRatio[Reuse]
			if row.Scope == WholeLevel && row.Level == r.Levels[i].Name && row.Class == AllClasses && has(row.HitRatio, Reuse) && gap > notable {
				return fmt.Sprintf("At %[1]s, CHE is %.1[3]f points above REUSE. Che takes requests to be independent, but %[1]s gets "+
					"only misses: a cache at %[2]s that has just fetched a name will not ask again for a while. REUSE sees those longer gaps.",
					row.Level, r.Levels[i-1].Name, 100*gap)
			}
		}
	}
	return ""
}

func writeLegend(b *strings.Builder, runs []*Run) {
	meanings := map[Source]string{
		Measured: "the share of requests answered without a fetch",
		Che:      "predicted live by each daemon, from how often names are asked for",
		Reuse:    "predicted live, from the gaps between requests for a name",
		OPC:      "predicted live, for object-oriented packet caching",
		LFU:      "predicted live, for frequency admission",
		Offline:  "the policy's model on the workload's true rates, which no daemon knows",
	}
	for _, source := range sources() {
		if slices.ContainsFunc(runs, func(r *Run) bool { return slices.Contains(r.columns(), source) }) {
			paragraph(b, strings.ToUpper(string(source)), meanings[source])
		}
	}
}

// paragraph wraps text, beside a heading if there is one.
func paragraph(b *strings.Builder, heading, text string) {
	if heading != "" {
		heading = fmt.Sprintf("%-9s", heading)
	}
	b.WriteString(table.Wrap(heading, text, pageWidth))
}
