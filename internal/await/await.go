// Package await lets a test wait for a condition instead of sleeping.
package await

import (
	"testing"
	"time"
)

// patience is long enough for a loaded machine under the race detector.
const patience = time.Minute

// Eventually fails the test unless a condition comes to hold.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v in vain: %s", patience, what)
		}
	}
}
