package log

import "time"

// burst is how far writes may run ahead of the daily budget's even pace.
const burst = time.Hour

// allowance spreads a daily write budget over the day. Each write moves the
// time until which the budget is spent, and that one number outlasts a restart.
type allowance struct {
	perByte   float64 // nanoseconds; 0 without a budget
	paidUntil time.Duration
}

func (a *allowance) setRate(bytesPerDay int64, now time.Duration) {
	a.perByte = 0
	if bytesPerDay > 0 {
		a.perByte = float64(24*time.Hour+burst) / float64(bytesPerDay) // so that a day with a burst fits
	}
	// What was overdrawn under a tiny budget must not block a larger one for days.
	a.paidUntil = min(a.paidUntil, now+burst)
}

// allows reports whether n more bytes may be written now.
func (a *allowance) allows(n int, now time.Duration) bool {
	return a.perByte == 0 || float64(max(a.paidUntil-now, 0))+float64(n)*a.perByte <= float64(burst)
}

func (a *allowance) spend(n int, now time.Duration) {
	const longest = float64(365 * 24 * time.Hour) // keeps the sum from overflowing
	a.paidUntil = now + time.Duration(min(float64(max(a.paidUntil-now, 0))+float64(n)*a.perByte, longest))
}
