package flash

import (
	"reflect"
	"testing"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/log"
)

// The released types cannot be aliases of the log's, so a new field must be added to both.
func TestTheLogGetsTheWholeConfiguration(t *testing.T) {
	full := Config{store.LRU, []store.Policy{store.OPC}, []Pool{{"a", 1}}, 1, 1, func(ndn.Name) int { return 0 }, 1}
	for field, value := range reflect.ValueOf(full.forLog()).Fields() {
		if value.IsZero() {
			t.Errorf("the log does not get %s", field.Name)
		}
	}
	if own, logs := reflect.TypeFor[Config]().NumField(), reflect.TypeFor[log.Config]().NumField(); own != logs {
		t.Errorf("a configuration has %d fields, and the log's %d", own, logs)
	}
}

func TestStatsHaveAllThatTheLogTells(t *testing.T) {
	for field := range reflect.TypeFor[log.Stats]().Fields() {
		if _, found := reflect.TypeFor[Stats]().FieldByName(field.Name); !found {
			t.Errorf("Stats lacks %s", field.Name)
		}
	}
}
