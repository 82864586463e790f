package prediction

import (
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/pprof"
	"strconv"
	"testing"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/testkit"
)

// BenchmarkAnalysisShareOfAZipfMix profiles a daemon in this process, under a load from another,
// and reports the percentage of its CPU time that the analysis takes. An iteration is a million requests.
// scripts/profile keeps the profile, for the compiler.
func BenchmarkAnalysisShareOfAZipfMix(b *testing.B) {
	c := config.Default(1)
	c.Memory, c.HTTP, c.Listen = 96_000_000, "127.0.0.1:0", []config.Listener{{Link: config.Link{URI: face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}}}}
	d, err := daemon.Start(c, daemon.Options{Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = d.Close() })
	seed := 0
	load := func() {
		seed++
		testkit.Run(b, "load", "--forwarder", d.Addresses().Listen[0].String(), "--origin", "--objects", "1e6", "--requests", "1e6", "--seed", fmt.Sprint(seed))
	}
	load()

	profile, err := os.Create(filepath.Join(b.ArtifactDir(), "cpu.profile"))
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = profile.Close() })
	if err := pprof.StartCPUProfile(profile); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		load()
	}
	pprof.StopCPUProfile()

	top, err := exec.Command("go", "tool", "pprof", "-top", "-focus", `analysis/live\.`, "-nodefraction", "0", profile.Name()).Output()
	share := regexp.MustCompile(`accounting for [^,]+, ([\d.]+)%`).FindSubmatch(top)
	if err != nil || share == nil {
		b.Fatalf("%v: %s", err, top)
	}
	percent, _ := strconv.ParseFloat(string(share[1]), 64)
	b.ReportMetric(percent, "%analysis")
	b.Logf("%.3000s", top)
}
