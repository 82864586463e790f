package daemon

func (d *Daemon) analysisMetrics() []metric { return nil }
