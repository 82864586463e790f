package network

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// target is one entry in a file for Prometheus's file_sd_configs.
type target struct {
	Targets []string          `json:"targets"`
	Labels  map[string]string `json:"labels"`
}

// writeTargets renames its file into place, since Prometheus watches it.
func (n *Network) writeTargets() error {
	if n.options.Out == "" {
		return nil
	}
	var targets []target
	for _, d := range n.nodes {
		labels := map[string]string{"scenario": n.scenario.Name, "node": d.name}
		if d.level.Peered() {
			labels["group"] = fmt.Sprintf("%s-%d", d.level.Name, d.index/d.level.Group+1)
		}
		targets = append(targets, target{[]string{d.addresses.HTTP}, labels})
	}
	text, err := json.MarshalIndent(targets, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(n.options.Out, "targets.json")
	if err := os.WriteFile(path+".new", append(text, '\n'), 0o666); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
