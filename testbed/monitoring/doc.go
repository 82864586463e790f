// Package monitoring has only tests. They check the files in configs/prometheus
// and configs/grafana with a real Prometheus, and the status page with Chromium.
package monitoring
