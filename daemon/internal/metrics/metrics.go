// Package metrics turns a snapshot into Prometheus's samples. Each family is
// declared once, with the help text that is also its entry in the manual.
package metrics

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// metric declares one family. Its help text is its entry in the manual too.
type metric struct {
	name   string // without "chestore_"
	kind   prometheus.ValueType
	labels []string
	help   string
	// collect emits the family's samples, which may be none.
	collect func(s *snapshot.Status, emit emitter)
}

// emitter takes one sample, with a value for each of its family's labels.
type emitter func(value float64, labels ...string)

const (
	counter = prometheus.CounterValue
	gauge   = prometheus.GaugeValue
)

// families lists every family of the daemon's own, in the order of the manual.
func families() []metric {
	return slices.Concat(
		storeMetrics(), hitCounters(), hitRatios(), gapMetrics(), policyMetrics(), whatIfMetrics(), groupPredictions(), modelMetrics(), mixMetrics(),
		loopMetrics(), flashStateMetrics(), flashTrafficMetrics(), peerMetrics(), forwardingMetrics(),
	)
}

// collector reads the daemon once for each scrape, so that the samples agree.
type collector struct {
	summary func() *snapshot.Status
	metrics []metric
	descs   []*prometheus.Desc
}

// Handler serves the metrics of a daemon. flashReads is nil if it has no flash tier.
func Handler(level int, summary func() *snapshot.Status, flashReads prometheus.Histogram) http.Handler {
	c := &collector{summary: summary, metrics: families()}
	for _, m := range c.metrics {
		c.descs = append(c.descs, prometheus.NewDesc("chestore_"+m.name, m.help, m.labels, prometheus.Labels{"level": strconv.Itoa(level)}))
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(c, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	if flashReads != nil {
		registry.MustRegister(flashReads)
	}
	// A compressor costs more memory than an idle daemon has to spare.
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, MaxRequestsInFlight: 16})
}

func (c *collector) Describe(descs chan<- *prometheus.Desc) {
	for _, desc := range c.descs {
		descs <- desc
	}
}

func (c *collector) Collect(samples chan<- prometheus.Metric) {
	status := c.summary()
	for i, m := range c.metrics {
		m.collect(status, func(value float64, labels ...string) {
			samples <- prometheus.MustNewConstMetric(c.descs[i], m.kind, value, labels...)
		})
	}
}

func boolValue(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
