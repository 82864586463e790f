package scenario

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/minindn"
	"github.com/chestore/chestore/testbed/load"
)

const (
	maxRuns = 1000
	// defaultWindow is small because the models take a fetch to be instant.
	defaultWindow = 16
)

// Axis is one key of a scenario, and the values in YAML that it is to take in turn.
type Axis struct {
	Key    string
	Values []string
}

// file is a scenario as it is written.
type file struct {
	Scenario `yaml:",inline"`
	Sweep    yaml.Node `yaml:"sweep"`
}

// Parse returns a run for each combination of the values in the file's sweep
// and in axes, which take the place of the file's for the same key. The text
// is clean UTF-8. Errors name path, and relative paths start from its folder.
// The text may also be a Mini-NDN topology, which then gets a default workload.
func Parse(path string, text []byte, axes ...Axis) ([]*Scenario, error) {
	if minindn.Recognize(text) {
		text = aroundTopology(path)
	}
	f, _, err := decode(text, nil)
	if err == nil {
		axes, err = withSweep(&f.Sweep, axes)
	}
	if err == nil {
		axes, err = withSeeds(text, axes)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	points := [][]string{nil}
	for _, axis := range axes {
		if len(points)*len(axis.Values) > maxRuns {
			return nil, fmt.Errorf("%s: the sweep has over %d runs: give it fewer values", path, maxRuns)
		}
		points = extend(points, axis)
	}
	runs := make([]*Scenario, len(points))
	for i, settings := range points {
		runs[i], err = parseRun(path, text, settings)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.Join(append([]string{path}, settings...), ", with "), err)
		}
	}
	return runs, nil
}

// ParseAxis reads KEY=VALUE or, as a list, KEY=VALUE,VALUE,...
func ParseAxis(text string, list bool) (Axis, error) {
	key, value, _ := strings.Cut(text, "=")
	if key == "" || strings.TrimSpace(value) == "" {
		return Axis{}, fmt.Errorf("%q must be KEY=VALUE, such as workload.zipf=1.2", text)
	}
	if !list {
		return Axis{key, []string{value}}, nil
	}
	var values []yaml.Node
	if err := yaml.Unmarshal([]byte("["+value+"]"), &values); err != nil {
		return Axis{}, fmt.Errorf("%q must be KEY=VALUE,VALUE, such as workload.zipf=0.8,1.2", text)
	}
	axis := Axis{Key: key}
	for i := range values {
		axis.Values = append(axis.Values, oneLine(&values[i]))
	}
	return axis, nil
}

func oneLine(value *yaml.Node) string {
	bare := yaml.Node{Kind: value.Kind, Style: yaml.FlowStyle, Value: value.Value, Content: value.Content}
	text, _ := yaml.Marshal(&bare) // what has been parsed can be written
	return strings.TrimSpace(string(text))
}

func withSweep(sweep *yaml.Node, given []Axis) (axes []Axis, err error) {
	const form = "want keys with lists of values, such as workload.zipf: [0.8, 1.2]"
	if !sweep.IsZero() && sweep.Kind != yaml.MappingNode {
		return nil, fmt.Errorf("line %d: sweep: %s", sweep.Line, form)
	}
	for pair := range slices.Chunk(sweep.Content, 2) {
		axis, values := Axis{Key: pair[0].Value}, pair[1]
		if values.Kind != yaml.SequenceNode || len(values.Content) == 0 {
			return nil, fmt.Errorf("line %d: sweep: %s", values.Line, form)
		}
		for _, value := range values.Content {
			axis.Values = append(axis.Values, oneLine(value))
		}
		if !slices.ContainsFunc(given, func(other Axis) bool { return input.SamePath(other.Key, axis.Key) }) {
			axes = append(axes, axis)
		}
	}
	return append(axes, given...), nil
}

// withSeeds turns a number of seeds into the last axis.
func withSeeds(text []byte, axes []Axis) ([]Axis, error) {
	var settings []string
	var others []Axis
	for _, axis := range axes {
		if !input.SamePath(axis.Key, "seeds") && (!input.SamePath(axis.Key, SeedKey) || len(axis.Values) > 1) {
			others = append(others, axis)
		} else if len(axis.Values) > 0 {
			settings = append(settings, axis.Key+"="+axis.Values[0])
		}
	}
	f, _, err := decode(text, settings)
	switch {
	case err != nil || f.Seeds == 0:
		return axes, err
	case f.Seeds < 0 || f.Seeds > maxRuns:
		return nil, fmt.Errorf("seeds is %d: want 1 to %d", f.Seeds, maxRuns)
	case slices.ContainsFunc(others, func(axis Axis) bool { return input.SamePath(axis.Key, SeedKey) }):
		return nil, fmt.Errorf("both seeds and the sweep vary %s: keep one", SeedKey)
	}
	seeds := Axis{Key: SeedKey}
	for i := range uint64(f.Seeds) {
		seeds.Values = append(seeds.Values, strconv.FormatUint(f.Workload.Seed+i, 10))
	}
	return append(others, seeds), nil
}

func extend(points [][]string, axis Axis) (longer [][]string) {
	for _, point := range points {
		for _, value := range axis.Values {
			longer = append(longer, append(slices.Clip(point), axis.Key+"="+value))
		}
	}
	return longer
}

func decode(text []byte, settings []string) (*file, input.Document, error) {
	document, err := input.ParseDocument(text)
	for i := 0; err == nil && i < len(settings); i++ {
		key, value, _ := strings.Cut(settings[i], "=")
		err = document.Set(key, value)
	}
	if err != nil {
		return nil, document, err
	}
	f := &file{Scenario: Scenario{Settings: settings, Users: load.DefaultConfig(face.URI{})}}
	f.Users.Window = defaultWindow
	return f, document, input.DecodeDocument(document, f)
}

func parseRun(path string, text []byte, settings []string) (*Scenario, error) {
	f, document, err := decode(text, settings)
	if err != nil {
		return nil, err
	}
	s := &f.Scenario
	s.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	fromFolder := func(file *string) {
		if *file != "" && !filepath.IsAbs(*file) {
			*file = filepath.Join(filepath.Dir(path), *file)
		}
	}
	if s.Trace == "-" {
		return nil, fmt.Errorf("line %d: trace: each run reads it anew, so it cannot be standard input", document.Line("trace"))
	}
	fromFolder(&s.Trace)
	if s.File != Executable {
		fromFolder(&s.File)
	}
	if s.Topology != nil {
		fromFolder(&s.Topology.File)
	}
	return s, s.resolve(&problems{document: document})
}
