// Package metrics tells Prometheus how the service is doing. Names and labels
// are public interface, and hold nothing about a business or a customer.
package metrics

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/grantline/grantline/store"
)

const readTimeout = 8 * time.Second

// New returns the service with its requests measured, and the handler of GET /metrics.
func New(db *store.DB, logger *slog.Logger, service http.Handler) (measured, metrics http.Handler) {
	requests := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "grantline_http_request_duration_seconds", Help: "Requests that this copy answered, by status.",
		Buckets: []float64{.001, .005, .025, .1, .25, 1, 5, 25},
	}, []string{"code"})
	registry := prometheus.NewRegistry()
	registry.MustRegister(requests, health{db, logger})
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 2}))
	return promhttp.InstrumentHandlerDuration(requests, service), routes
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("grantline_"+name, help, labels, nil)
}

var (
	databaseUp  = describe("database_up", "1 if the database answered this scrape.")
	connections = describe("database_connections", "This copy's connections: in use, and the most allowed.", "state")
	undelivered = describe("undelivered_grants",
		"Live-mode grants that are Pending or Failed, by who must act.", "awaiting")
	oldestGrant = describe("oldest_undelivered_grant_age_seconds",
		"How long a paying customer has waited for a grant, an event, an e-mail or files, or 0.", "awaiting")
	dueJobs   = describe("due_jobs", "Jobs that are due and have not started.", "queue")
	oldestJob = describe("oldest_due_job_age_seconds", "How long the oldest of those has been due, or 0.", "queue")
	alerts    = describe("troubles", "Things in live mode that need a look, by kind.", "kind")
)

// health reads the database at each scrape, so every copy reports the same.
type health struct {
	db     *store.DB
	logger *slog.Logger
}

func (health) Describe(out chan<- *prometheus.Desc) {
	all := []*prometheus.Desc{databaseUp, connections, undelivered, oldestGrant, dueJobs, oldestJob, alerts}
	for _, desc := range all {
		out <- desc
	}
}

// Collect leaves out what it cannot read, since a zero would say that all is well.
func (h health) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	pool := h.db.Pool.Stat()
	gauge(connections, float64(pool.AcquiredConns()), "in_use")
	gauge(connections, float64(pool.MaxConns()), "max")

	ctx, cancel := context.WithTimeout(context.Background(), readTimeout)
	defer cancel()
	now, err := h.db.ReadHealth(ctx)
	if err != nil {
		h.logger.Warn("cannot read the metrics", "error", err)
		gauge(databaseUp, 0)
		return
	}
	gauge(databaseUp, 1)
	for _, u := range now.Undelivered {
		gauge(undelivered, float64(u.Grants), string(u.Awaiting))
		gauge(oldestGrant, u.OldestSeconds, string(u.Awaiting))
	}
	for _, w := range now.Waits {
		gauge(oldestGrant, w.OldestSeconds, w.Kind)
	}
	for _, b := range now.Backlogs {
		gauge(dueJobs, float64(b.Jobs), b.Queue)
		gauge(oldestJob, b.OldestSeconds, b.Queue)
	}
	for _, t := range now.Troubles {
		gauge(alerts, float64(t.Count), t.Kind)
	}
}
