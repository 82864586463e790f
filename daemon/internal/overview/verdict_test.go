package overview

import (
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

func TestHitsBeyondTheShadowArePutDownToTheTiersOnlyWithFlash(t *testing.T) {
	p := &live.Period{Gap: &live.Gap{Unexplained: 0.09}}
	p.Traffic.Requests, p.Measured.Ratio = 1000, &live.Ratio{Requests: 0.5}
	for _, flash := range []*snapshot.FlashStatus{nil, {}} {
		finding := status{&snapshot.Status{Flash: flash, Analysis: new(live.Snapshot)}}.finding(p)
		if !strings.Contains(finding, "9.0 points more") || strings.Contains(finding, "two tiers") != (flash != nil) {
			t.Errorf("with flash: %v, the finding is: %s", flash != nil, finding)
		}
	}
}
