package plan

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plot"
)

// with returns the question q, changed by the keys of a one-line YAML mapping.
func with[Q any](t testing.TB, q Q, keys string) Q {
	t.Helper()
	if err := input.DecodeYAML([]byte("{"+keys+"}"), &q); err != nil {
		t.Fatal(err)
	}
	return q
}

// solve also checks that the result has no NaN or infinity, which JSON refuses.
func solve[Q interface{ Solve() (R, error) }, R any](t testing.TB, q Q, keys string) R {
	t.Helper()
	result, err := with(t, q, keys).Solve()
	if err == nil {
		_, err = json.Marshal(result)
	}
	if err != nil {
		t.Fatalf("%s: %v", keys, err)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.7g, want %.7g within %g", what, got, want, tolerance)
	}
}

// Half a unit in the last of so many decimals.
const threeDecimals, fourDecimals, sixDecimals = 5e-4, 5e-5, 5e-7

const zipf = "objects: 1e4, zipf: 0.8, "

func TestHitRatioOfEachPolicyAndLaw(t *testing.T) {
	for keys, want := range map[string]float64{
		zipf + "capacity: 1000":                                          0.436660,
		zipf + "capacity: 1000, policy: LFU":                             0.570618,
		zipf + "capacity: 1000, capacity2: 1000, sites: 1000000000":      0.526790,
		zipf + "capacity: 1000, object_size: 3MB":                        0.436660,
		zipf + "capacity: 3GB, object_size: 3MB":                         0.436660,
		zipf + "capacity: 100, peers: 10, peering: load-sharing":         0.436660,
		zipf + "capacity: 100, peers: 10, peering: cooperative":          0.327941,
		zipf + "capacity: 0":                                             0,
		zipf + "capacity: 1e5, capacity2: 10":                            1,
		"objects: 50, zipf: 0, capacity: 10, policy: fifo":               0.2,
		"objects: 4, geometric: 0.5, capacity: 2, policy: lfu":           12.0 / 15,
		"objects: 1e4, pieces: [1:0.8, 10:0.8], capacity: 1000":          0.436660,
		zipf + "capacity: 1000, policy: opc, rate: 1, read_times: [1us]": 0.436660,
	} {
		near(t, keys, solve(t, Hit{}, keys).HitRatio, want, sixDecimals)
	}
}

func TestTrafficMixSavesWhatItsFormulasGive(t *testing.T) {
	for keys, want := range map[string][2]float64{
		"mix: 2011":            {0.1690, 0.5023},
		"mix: 2011, zipf: 1.2": {0.2428, 0.5015},
		"mix: 2015":            {0.2683, 0.5924},
		"mix: 2015, zipf: 1.2": {0.3648, 0.5922},
		"mix: 2011, only: vod": {0.2300, 0.5029},
		"mix: 2015, only: VoD": {0.3700, 0.5930},
	} {
		r := solve(t, Hit{}, keys+", capacity: 1TB, capacity2: 100TB")
		near(t, keys+": level 1", r.Levels[0].ByteHitRatio, want[0], fourDecimals)
		near(t, keys+": both", r.ByteHitRatio, want[1], fourDecimals)
		near(t, keys+": occupancy", r.Levels[1].Occupancy, 100e12, 1e6)
	}
}

func TestAMixGivesWayToAnySizeReadTimeOrBitRate(t *testing.T) {
	for keys, volume := range map[string]float64{
		"mix: video, object_size: 1GB":                    18_000 * 1e9,
		"mix: video, object_size: 1GB, read_times: [1h]":  18_000 * 1e9,
		"mix: torrents, read_times: [2s], bitrate: 8Mb/s": 1.6e9 * 2e6,
	} {
		near(t, keys, *solve(t, Hit{}, keys+", target: 1").Target.Capacity/volume, 1, 1e-9)
	}
}

const threeClasses = `classes: [
	{name: own, share: 2, objects: 1e4, zipf: 0.8, budget: 1000},
	{name: out, share: 1, objects: 1e4, zipf: 0.8, bypass: true},
	{name: rest, share: 1, objects: 1e4, zipf: 1.2}], `

func TestClassesKeepToTheirBudgets(t *testing.T) {
	r := solve(t, Hit{}, threeClasses+"capacity: 1100")
	for i, want := range [][2]float64{{0.436660, 1000}, {0, 0}, {0.656341, 100}} {
		near(t, r.Classes[i].Name, r.Classes[i].HitRatio, want[0], sixDecimals)
		near(t, r.Classes[i].Name, r.Classes[i].Occupancy, want[1], 1e-6)
	}
	near(t, "all", r.HitRatio, 0.436660/2+0.656341/4, sixDecimals)
}

func TestTargetCapacityGivesTheTarget(t *testing.T) {
	for _, keys := range []string{
		zipf, zipf + "policy: lfu, ", zipf + "policy: fifo, ", threeClasses, "mix: video, policy: opc, ",
		zipf + "peers: 3, peering: cooperative, ", "mix: video, policy: opc, peers: 3, peering: load-sharing, ",
		zipf + "policy: lfu, peers: 3, peering: load-sharing, ",
	} {
		near(t, keys, solve(t, Hit{}, keys+"target: 0.45").ByteHitRatio, 0.45, sixDecimals)
	}
	behind := solve(t, Hit{}, zipf+"capacity: 1000, sites: 1000000000, target: 0.526790").Target
	near(t, "behind one cache", solve(t, Hit{}, fmt.Sprintf("%scapacity: 1000, capacity2: %.0f", zipf,
		*solve(t, Hit{}, zipf+"capacity: 1000, target: 0.6").Target.Capacity2)).HitRatio, 0.6, 1e-4)
	near(t, "level 2", *behind.Capacity2, 1000, 0.01)
	near(t, "everything", *solve(t, Hit{}, zipf+"target: 1").Target.Capacity, 1e4, 0)
}

func TestTreeLevelsSeeTheMissesBelow(t *testing.T) {
	for keys, want := range map[string][5]float64{
		"equation10: false": {0.4845, 0.2002, 0.1770, 0.6607, 512},
		"equation10: true":  {0.4185, 0.2032, 0.1730, 0.6168, 360},
	} {
		r := solve(t, DefaultTree(), "objects: 3518, zipf: 0.8, capacity: 512, "+keys)
		for i, level := range r.Levels {
			near(t, fmt.Sprint(keys, ": level ", i+1), level.HitRatio, want[i], fourDecimals)
		}
		near(t, keys+": total", r.HitRatio, want[3], fourDecimals)
		near(t, keys+": items at a leaf", r.Levels[0].Occupancy, want[4], 0.5)
	}
}

// With four equally popular objects, a node that holds n of them hits n/4.
func TestTreeLoadsAndRedundancyOfAUniformCatalogue(t *testing.T) {
	r := solve(t, DefaultTree(), `objects: 4, zipf: 0, object_size: 1MB, degree: 2, levels: 2, capacities: [2, 1MB],
		clients_everywhere: true, traffic: 8Mb/s, device_rate: 2MB/s`)
	root := r.Levels[1]
	near(t, "load: its own clients and two halves", root.Load, 2e6, 1e-3)
	near(t, "link load", root.LinkLoad, 1.5e6, 1e-3)
	near(t, "device use", root.PeakDeviceUse, 0.5*5/2, 1e-9)
	near(t, "hit ratio", r.HitRatio, 1-1.5/3, 1e-9)
	near(t, "leaves: 3 distinct of 4", r.Levels[0].Redundancy, 0.25, 1e-9)
	near(t, "tree: 3.25 distinct of 5", r.Redundancy, 1-3.25/5, 1e-9)
	near(t, "availability", r.Availability, 3.25/4, 1e-9)
	near(t, "leaves that hold everything", solve(t, DefaultTree(), zipf+"capacity: 1e4").HitRatio, 1, 0)
}

const national = "mix: torrents, traffic: 1Tb/s, "

func TestTorrentLawHasThePapersTrafficShares(t *testing.T) {
	head := solve(t, Hit{}, "mix: torrents, policy: lfu, capacity: 1e5").HitRatio
	body := solve(t, Hit{}, "mix: torrents, policy: lfu, capacity: 1e8").HitRatio - head
	near(t, "head", head, 0.098, threeDecimals)
	near(t, "body", body, 0.587, threeDecimals)
	near(t, "tail", 1-head-body, 0.316, threeDecimals)
}

func TestCostIsLeastNear206TB(t *testing.T) {
	r := solve(t, DefaultCost(), national+"capacity: 206TB")
	near(t, "gamma", r.Gamma, 0.625, 1e-9)
	near(t, "cost", r.Optimum.Cost, 7.76e6, 0.005e6)
	near(t, "capacity", r.Optimum.Capacity, 206e12, 0.03*206e12)
	near(t, "hit ratio at 206 TB", r.Given.ByteHitRatio, 0.705, threeDecimals)
	if r.Given.Cost < r.Optimum.Cost {
		t.Errorf("206 TB costs %g, less than the optimum's %g", r.Given.Cost, r.Optimum.Cost)
	}
}

func TestCostFollowsEquationsFourToSeven(t *testing.T) {
	const sized, n = zipf + "object_size: 1GB, ", 1e13
	m, err := with(t, DefaultCost(), sized+"gamma: 2, peer_price: 0.25").market()
	if err != nil {
		t.Fatal(err)
	}
	// The hit ratios at a tenth and a hundredth of the catalogue, and of ten cooperative peers.
	const c, theta, thetaOfOne, thetaOfGroup = 0.1, 0.436660, 0.156625, 0.327941
	delta := 2*(1-theta) + c
	near(t, "equation 5", m.design(independent, c*n).Normalized, delta, 1e-4)
	near(t, "equation 6", m.design(loadSharing, c*n/10).Normalized, delta+0.9*(2*0.25-c), 1e-4)
	near(t, "equation 7", m.design(cooperativeBound, c*n/10).Normalized, delta+0.9*(2*0.25*(1-thetaOfOne)-c), 1e-4)
	// A foreign chunk hits locally a little less often than the 0.134 of all chunks.
	near(t, "cooperative", m.design(cooperative, c*n/10).Normalized, c/10+2*(1-thetaOfGroup)+2*0.25*0.9*(1-0.13), 0.01)

	d := solve(t, DefaultCost(), sized+"traffic: 1Gb/s, capacity: 1TB, target: 0.526790, serving_price: 1, bandwidth_exponent: 0.75").Given
	near(t, "level 2", d.Capacity2, 1e12, 1e9)
	missed := 1000 * (1 - theta)
	near(t, "equation 4", d.Cost, 15*math.Pow(missed, 0.75)+missed+101*1000*0.15, 1)
}

func TestOptimumIsAllOrNothingAtExtremePrices(t *testing.T) {
	const uniform = "objects: 100, zipf: 0, object_size: 1GB, "
	near(t, "dear memory", solve(t, DefaultCost(), uniform+"gamma: 0.9").Optimum.Capacity, 0, 0)
	near(t, "dear bandwidth", solve(t, DefaultCost(), uniform+"gamma: 1.1").Optimum.Capacity, 100e9, 0)
}

// The expected values are for one draw of the bit rates, which moves them by up
// to half a point; the plan averages over all draws.
func TestLoopedReplacementOfTheVideoService(t *testing.T) {
	for capacity, want := range map[string][2]float64{"0.1TB": {0.245, 0.245}, "1TB": {0.066, 0.034}, "5TB": {0.014, 0.000}} {
		r := solve(t, Loops{}, "mix: video, capacity: "+capacity)
		near(t, capacity+": paced", r.Paced.Looped, want[0], 0.003)
		near(t, capacity+": three-state", r.ThreeState.Looped, want[1], 0.003)
		if r.OPCHitRatio <= r.Paced.HitRatio || r.ThreeState.HitRatio <= r.Paced.HitRatio {
			t.Errorf("%s: %+v, want OPC and the three-state model above Che", capacity, r)
		}
	}
	near(t, "nothing held", solve(t, Loops{}, "mix: video, capacity: 0").ThreeState.HitRatio, 0, 0)
	near(t, "all held", solve(t, Loops{}, "mix: video, capacity: 1PB").Paced.Looped, 0, 0)
}

func TestSweepsAgreeWithSinglePlans(t *testing.T) {
	const small = "objects: 100, zipf: 0.8, object_size: 1GB, read_times: [1h], rate: 0.01, "
	for name, c := range map[string]struct {
		sweep func() ([]plot.Chart, error)
		at    func(keys string) float64
	}{
		"hit":   {with(t, Hit{}, small).Sweep, func(k string) float64 { return solve(t, Hit{}, k).HitRatio }},
		"tree":  {with(t, DefaultTree(), small).Sweep, func(k string) float64 { return solve(t, DefaultTree(), k).HitRatio }},
		"loops": {with(t, Loops{}, small).Sweep, func(k string) float64 { return solve(t, Loops{}, k).Paced.HitRatio }},
		"cost":  {with(t, DefaultCost(), small).Sweep, func(k string) float64 { return solve(t, DefaultCost(), k).Given.Cost }},
	} {
		charts, err := c.sweep()
		if err != nil {
			t.Fatal(err)
		}
		want := c.at(fmt.Sprintf("%s capacity: %.0fB", small, charts[0].X.Values[12]))
		near(t, name, charts[0].Series[0].Values[12]/want, 1, 1e-3)
	}
	charts, err := with(t, Hit{}, small).Contours()
	if err != nil {
		t.Fatal(err)
	}
	want := solve(t, Hit{}, fmt.Sprintf("%s capacity: %.0fB, capacity2: %.0fB", small, charts[0].X.Values[3], charts[0].Y.Values[15]))
	near(t, "contours", charts[0].Surface[3][15], want.HitRatio, 1e-4)
}

func refuses[Q interface{ Solve() (R, error) }, R any](t *testing.T, base Q, wantByKeys map[string]string) {
	t.Helper()
	for keys, want := range wantByKeys {
		q := base
		err := input.DecodeYAML([]byte("{"+keys+"}"), &q)
		if err == nil {
			_, err = q.Solve()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", keys, err, want)
		}
	}
}

func TestImpossibleQuestionsAreRefusedWithTheFix(t *testing.T) {
	refuses(t, Hit{}, map[string]string{
		"capacity: 1":                        "no workload",
		"objects: 10, capacity: 1":           "no popularity law",
		"zipf: 1, capacity: 1":               "objects is missing",
		"objects: 10, zipf: .nan":            "zipf is NaN",
		"objects: -1, zipf: 1":               "objects is -1",
		"pieces: [10:1, 5:1]":                "piece 2: last_rank",
		"mix: torrent":                       `did you mean "torrents"?`,
		"mix: 2011, capacity: 1000":          "differ in size",
		"mix: 2011, only: vdo":               `did you mean "vod"?`,
		"mix: video, bitrate_min: 1Gb/s":     "no bit rate lies",
		"mix: video, bitrate: 15mb/s":        "want bits as in",
		zipf:                                 "capacity is missing",
		zipf + "geometric: 0.5":              "two popularity laws",
		zipf + "capacity: 1GB":               "want an object_size",
		zipf + "capacity: 1, policy: opc":    "want read_times",
		zipf + "target: 50":                  "target is 50",
		zipf + "capacity: 1, peers: 3":       "needs a peering",
		zipf + "peering: cooperative":        "peers is missing",
		threeClasses + "capacity: 999":       "budgets add up to 1,000",
		threeClasses + "target: 0.8":         "cannot reach",
		"classes: [{name: a, " + zipf + "}]": "class 1 (a): share is 0",
	})
	refuses(t, DefaultTree(), map[string]string{
		zipf + "capacities: [1, 2]":                         "2 capacities for 3 levels",
		zipf + "capacity: 1, degree: 0":                     "degree is 0",
		zipf + "capacity: 1, device_rate: 1GB/s":            "device_rate needs",
		zipf + "capacity: 1, equation10: true, policy: lfu": "equation10",
	})
	refuses(t, DefaultCost(), map[string]string{"mix: torrents": "traffic is missing", national + "memory_price: 0": "memory_price is 0"})
	refuses(t, Loops{}, map[string]string{zipf + "capacity: 1": "want read_times"})
}

func TestTablesKeepForeignNamesAsText(t *testing.T) {
	table := Table{Columns: []string{"a name", "size"}, Notes: []string{"A note."}}
	table.Add(Text("=cmd()\x1b[2J"), InBytes.cell(999_999))
	table.Add(Text("b"), Cell{})
	var text, csv strings.Builder
	if err := table.WriteText(&text); err != nil || text.String() != "A NAME      SIZE\n=cmd()�[2J  1 MB\nb\n\nA note.\n" {
		t.Errorf("text %q, %v", text.String(), err)
	}
	if err := table.WriteCSV(&csv); err != nil || csv.String() != "a_name,size\n'=cmd()�[2J,999999\nb,\n" {
		t.Errorf("CSV %q, %v", csv.String(), err)
	}
}

func BenchmarkPlan(b *testing.B) {
	const mix = "mix: 2011, traffic: 1Tb/s, read_times: [1h], " // with 10^11 web objects
	run := func(name string, plan func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := plan(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, policy := range []string{"lru", "lfu", "fifo", "opc"} {
		q := with(b, Hit{}, mix+"capacity: 1TB, capacity2: 100TB, target: 0.6, policy: "+policy)
		run("hit/"+policy, errorOf(q.Solve))
	}
	hit, cost := with(b, Hit{}, mix+"capacity2: 100TB"), with(b, DefaultCost(), mix)
	tree, loops := with(b, DefaultTree(), mix+"capacity: 1TB"), with(b, Loops{}, mix+"capacity: 1TB")
	run("hit/sweep", errorOf(hit.Sweep))
	run("hit/contours", errorOf(hit.Contours))
	run("cost", errorOf(cost.Solve))
	run("cost/target", errorOf(with(b, cost, "target: 0.9").Solve))
	run("cost/sweep", errorOf(cost.Sweep))
	run("tree", errorOf(tree.Solve))
	run("tree/sweep", errorOf(tree.Sweep))
	run("loops", errorOf(loops.Solve))
	videos := with(b, Loops{}, "mix: video, capacity: 1TB")
	run("loops/videos", errorOf(videos.Solve))
	run("loops/sweep", errorOf(videos.Sweep))
}

func errorOf[R any](plan func() (R, error)) func() error {
	return func() error {
		_, err := plan()
		return err
	}
}

// The figures are those of simulated LRU caches.
func TestASecondLevelHitsLessBehindFewCaches(t *testing.T) {
	for sites, want := range map[int]float64{0: 0.029, 1: 0.029, 4: 0.125, 16: 0.152} {
		r := solve(t, Hit{Sites: sites}, zipf+"capacity: 1000, capacity2: 1000")
		near(t, fmt.Sprint("behind ", sites), r.Levels[1].HitRatio, want, 0.001)
		near(t, "its occupancy", r.Levels[1].Occupancy, 1000, 0.01)
	}
}

func TestObjectsTakeTheirFootprintOfTheCapacity(t *testing.T) {
	q := Hit{Footprint: func(size float64) float64 { return size + 250 }}
	for _, policy := range []string{"lru", "lfu"} {
		keys := zipf + "object_size: 1KB, policy: " + policy
		want := solve(t, Hit{}, keys+", capacity: 1MB").HitRatio
		near(t, policy+", by bytes", solve(t, q, keys+", capacity: 1250KB").HitRatio, want, sixDecimals)
		near(t, policy+", by objects", solve(t, q, keys+", capacity: 1000").HitRatio, want, sixDecimals)
		near(t, policy+", for a target", *solve(t, q, fmt.Sprint(keys, ", target: ", want)).Target.Capacity, 1.25e6, 10)
	}
}
