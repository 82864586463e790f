package metrics

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
)

var update = flag.Bool("update", false, "rewrite the table in docs/metrics.md")

func TestTheMetricsReferenceMatchesTheCode(t *testing.T) {
	const path, heading = "../../../docs/metrics.md", "| Metric | Type | Labels | Meaning |\n|---|---|---|---|\n"
	var table strings.Builder
	for _, m := range families() {
		fmt.Fprintf(&table, "| `chestore_%s` | %s | %s | %s |\n", m.name, strings.ToLower(m.kind.ToDTO().String()), strings.Join(m.labels, ", "), m.help)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(NewFlashReads(1))
	gathered, _ := registry.Gather()
	for _, family := range gathered {
		fmt.Fprintf(&table, "| `%s` | histogram |  | %s |\n", family.GetName(), family.GetHelp())
	}

	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, written, _ := strings.Cut(string(page), heading)
	if *update {
		err = os.WriteFile(path, []byte(introduction+heading+table.String()), 0o600)
	} else if written != table.String() {
		t.Error("docs/metrics.md is out of date: run go test ./daemon/internal/metrics -update")
	}
	if err != nil {
		t.Fatal(err)
	}
}
