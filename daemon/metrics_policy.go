package daemon

// LoopStatus counts looped replacement.
type LoopStatus struct{}

// loopStatus is called inside forwarder.Update.
func (d *Daemon) loopStatus(int) LoopStatus { return LoopStatus{} }

func (d *Daemon) policyMetrics() []metric { return nil }
