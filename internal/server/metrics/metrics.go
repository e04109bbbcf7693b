// Package metrics gives a node's figures to Prometheus.
package metrics

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store"
)

const prefix = "headend_"

// Metrics count what this node does. It is a dispatch.Observer.
type Metrics struct {
	registry                           *prometheus.Registry
	commands, retries, calls, requests *prometheus.CounterVec
	frames, repeats                    prometheus.Counter
	openCalls                          prometheus.Gauge
	callSeconds                        prometheus.Histogram
}

// New makes a node's metrics.
func New() *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(m.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: prefix + name, Help: help}, labels)
	}
	m.commands = counter("commands_total", "Commands that this node ended, by outcome.", "type", "status", "code")
	m.retries = counter("command_retries_total", "Attempts that failed and were queued again, by cause.", "code")
	m.calls = counter("calls_total", "Calls that have ended, by ok or the code of their last failure.", "outcome")
	m.requests = counter("http_requests_total", "HTTP requests that were answered, by status.", "status")
	m.frames = counter("frames_total", "Frames sent in calls that have ended.").WithLabelValues()
	m.repeats = counter("frame_retries_total", "Those frames that were repeats.").WithLabelValues()
	m.openCalls = with.NewGauge(prometheus.GaugeOpts{Name: prefix + "open_calls", Help: "Calls that are being dialled, or are up."})
	m.callSeconds = with.NewHistogram(prometheus.HistogramOpts{
		Name: prefix + "call_duration_seconds", Help: "How long calls took.",
		Buckets: []float64{0.1, 1, 3, 10, 30, 60, 120, 300, 900, 3600},
	})
	// A series that starts at zero shows its first event as an increase.
	for _, kind := range command.Types() {
		m.commands.WithLabelValues(kind.Name, string(metering.Succeeded), "")
	}
	for _, code := range []metering.Code{metering.CodeNoConnection, metering.CodeNoAnswer, metering.CodeBadData} {
		m.retries.WithLabelValues(string(code))
	}
	m.calls.WithLabelValues("ok")
	return m
}

// Gauge adds a figure that is read at each scrape.
func (m *Metrics) Gauge(name, help string, read func() float64) {
	m.registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: prefix + name, Help: help}, read))
}

// Handler answers a scrape.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// CountRequests is middleware that counts replies by status.
func (m *Metrics) CountRequests(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reply := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		next.ServeHTTP(reply, r)
		m.requests.WithLabelValues(strconv.Itoa(cmp.Or(reply.Status(), http.StatusOK))).Inc()
	})
}

// Ended counts a command that has ended.
func (m *Metrics) Ended(e store.EndedCommand) {
	m.commands.WithLabelValues(e.Type, string(e.Status), string(e.Cause)).Inc()
}

// CallBegan counts a call as open.
func (m *Metrics) CallBegan() { m.openCalls.Inc() }

// CallEnded counts a call, and its frames.
func (m *Metrics) CallEnded(call metering.Call) {
	outcome := "ok"
	if call.Error != nil {
		outcome = string(call.Error.Code)
	}
	m.openCalls.Dec()
	m.calls.WithLabelValues(outcome).Inc()
	m.callSeconds.Observe(call.DurationSeconds)
	m.frames.Add(float64(call.Exchanges))
	m.repeats.Add(float64(call.Retries))
}

// Retrying counts a failed attempt.
func (m *Metrics) Retrying(_ metering.Command, cause metering.Code) {
	m.retries.WithLabelValues(string(cause)).Inc()
}
