package daemon

import (
	"testing"
)

func TestAnIdleDaemonHasNoRatiosRatherThanZeros(t *testing.T) {
	n := startNode(t)
	if ready, found := n.metric("chestore_model_ready"); ready != 0 || !found {
		t.Errorf("chestore_model_ready = %v (present: %v)", ready, found)
	}
	for _, family := range []string{"chestore_measured_hit_ratio", "chestore_predicted_hit_ratio", "chestore_predicted_byte_hit_ratio"} {
		if _, found := n.metric(family); found {
			t.Errorf("%s is there without requests", family)
		}
	}
}
