package testkit

import (
	"math"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"
)

// patience is how long any one wait may take. It is long because a loaded
// machine must not fail a test.
const patience = time.Minute

// Long reports whether CHESTORE_LONG=1 asks for the full-scale form of the tests.
func Long() bool { return os.Getenv("CHESTORE_LONG") == "1" }

// Missing skips a test for want of an outside program, or fails it in CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("skipped for want of %s", what)
}

// Need is the path of an outside program, or else calls [Missing].
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		Missing(t, program)
	}
	return path
}

// Eventually waits until a condition holds, and fails the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	await.Eventually(t, what, holds)
}

// Near fails the test unless got is within tolerance of want, which NaN is not.
// It logs both, since the manual's figures come from such checks.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.4f against %.4f", what, got, want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: more than %g apart", what, tolerance)
	}
}
