//go:build !small

package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis/plan"
)

// planOutput runs "chestore plan" with the given words.
func planOutput(t *testing.T, stdin, words string) ([]byte, error) {
	t.Helper()
	return execute(t, stdin, strings.Fields("plan "+words)...)
}

func mustPlan(t *testing.T, stdin, words string) []byte {
	t.Helper()
	out, err := planOutput(t, stdin, words)
	if err != nil {
		t.Fatalf("plan %s: %v", words, err)
	}
	return out
}

func TestPlanPrintsTheHitRatioAsJSONFromEveryInput(t *testing.T) {
	t.Chdir(t.TempDir())
	file := "objects: 1e4\nzipf: 1.2\ncapacity: 100\npolicy: lfu\n"
	if err := os.WriteFile("plan.yaml", []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	var loop strings.Builder // ten names in turn: only the first round misses
	for i := range 2000 {
		fmt.Fprintf(&loop, "x;/name/%d\r\n", i%10)
	}
	for words, want := range map[string]float64{
		"hit --objects 10000 --zipf 0.8 --capacity 1000": 0.43666,
		"hit plan.yaml": 0.75077,
		"hit --zipf 0.8 plan.yaml --capacity 1000 --policy lru": 0.43666,
		"tree --objects 3518 --zipf 0.8 --capacities 512,0,0":   0.48451,
		"hit --trace - --name-column 2 --capacity 20":           0.995,
	} {
		var result struct {
			HitRatio float64 `json:"hit_ratio"`
		}
		if err := json.Unmarshal(mustPlan(t, loop.String(), words+" --json"), &result); err != nil || math.Abs(result.HitRatio-want) > 5e-5 {
			t.Errorf("plan %s: hit_ratio %g, %v; want %g", words, result.HitRatio, err, want)
		}
	}
}

func TestAFlagBeatsWhatTheFileSaysInAnotherWay(t *testing.T) {
	t.Chdir(t.TempDir())
	file := "objects: 4\ngeometric: 0.5\nobject_size: 1MB\ntraffic: 1Gb/s\ncapacities: [1, 1, 1]\n"
	if err := os.WriteFile("plan.yaml", []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	var result plan.TreeResult
	if err := json.Unmarshal(mustPlan(t, "", "tree plan.yaml --zipf 0 --rate 3 --capacity 2 --json"), &result); err != nil {
		t.Fatal(err)
	}
	if leaf := result.Levels[0]; math.Abs(leaf.HitRatio-0.5) > 1e-9 || math.Abs(leaf.Load-3e6) > 1 {
		t.Errorf("a leaf is %+v, want half of 3 MB/s to hit", leaf)
	}
}

func TestFlagsForATraceAreRefusedWithoutOne(t *testing.T) {
	for _, line := range []string{"plan hit --mix 2011 --capacity 1TB --fit", "plan cost --name-column 2", "load --size-column none"} {
		if _, err := execute(t, "", strings.Fields(line)...); !strings.Contains(fmt.Sprint(err), "without --trace") {
			t.Errorf("%s: error %v", line, err)
		}
	}
}

func TestPlanNamesTheBadLineOfATrace(t *testing.T) {
	_, err := planOutput(t, "name,size\na,1\nb,lots\n", "hit --trace - --capacity 1MB")
	if err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("error %v, want one that names line 3", err)
	}
}

func TestPlanExamplesPrintAsTablesAndCSV(t *testing.T) {
	for example, want := range map[string]string{
		"hit-mix": "600 GB", "cost-national": "7,759,", "tree-access": "level 3 needs a device 2.0 times", "loops-video": "+6.2 points",
	} {
		kind, _, _ := strings.Cut(example, "-")
		words := kind + " ../../configs/plans/" + example + ".yaml"
		if out := mustPlan(t, "", words); !bytes.Contains(out, []byte(want)) {
			t.Errorf("plan %s printed no %q:\n%s", words, want, out)
		}
		for _, form := range []string{" --csv", " --csv --sweep"} {
			if rows, err := csv.NewReader(bytes.NewReader(mustPlan(t, "", words+form))).ReadAll(); err != nil || len(rows) < 4 {
				t.Errorf("plan %s: %d rows, %v", words+form, len(rows), err)
			}
		}
	}
}

func planFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestPlanDrawsCurvesAndContours(t *testing.T) {
	t.Chdir(t.TempDir())
	const workload = "hit --objects 100 --zipf 0.8 "
	mustPlan(t, "", workload+"--plot curve.PNG")
	if _, err := png.Decode(bytes.NewReader(planFile(t, "curve.PNG"))); err != nil {
		t.Error(err)
	}
	mustPlan(t, "", workload+"--contours --plot contours.svg")
	if svg := planFile(t, "contours.svg"); xml.Unmarshal(svg, new(struct{})) != nil || !bytes.Contains(svg, []byte(">60%<")) {
		t.Error("contours.svg is not well formed, or has no 60% line")
	}
	if rows := bytes.Count(mustPlan(t, "", workload+"--contours --csv"), []byte("\n")); rows != 1+21*21 {
		t.Errorf("the grid has %d rows, want a header and 21 by 21", rows)
	}
	if _, err := planOutput(t, "", workload+"--plot curve.bmp"); err == nil || !strings.Contains(err.Error(), ".svg or .png") {
		t.Errorf("error %v, want the formats named", err)
	}
}

func TestPlanPapersPrintsTheTablesOfTheManual(t *testing.T) {
	folder := t.TempDir()
	out, manual := string(mustPlan(t, "", "papers --svg "+folder)), string(planFile(t, "../../docs/papers.md"))
	figures := 0
	for line := range strings.Lines(out) {
		if path, ok := strings.CutPrefix(strings.TrimSpace(line), "Figures: "); ok {
			figures += bytes.Count(planFile(t, path), []byte(">Figure "))
			planFile(t, filepath.Join("../../docs/figures", strings.TrimSuffix(filepath.Base(path), ".svg")+".png"))
		} else if strings.Contains(line, "  ") && !strings.Contains(manual, line) {
			t.Errorf("docs/papers.md lacks the row %q", line)
		}
	}
	if figures != 13 {
		t.Errorf("%d figures, want 13", figures)
	}
}

func TestPlanPapersPrintsItsTablesAsJSON(t *testing.T) {
	var papers []struct {
		File  string
		Table []struct {
			Level1 string  `json:"level_1"`
			Saved  float64 `json:"saved_by_both"`
			Paper  float64 `json:"paper_both"`
		}
	}
	if err := json.Unmarshal(mustPlan(t, "", "papers --svg --json "+t.TempDir()), &papers); err != nil || len(papers) != 4 {
		t.Fatalf("%d papers, %v", len(papers), err)
	}
	planFile(t, papers[0].File)
	if row := papers[0].Table[2]; row.Level1 != "vod only" || math.Abs(row.Saved-0.5029) > 5e-5 || row.Paper != 0.58 {
		t.Errorf("got %+v, want 0.5029 beside the paper's 0.58 for vod only", row)
	}
}
