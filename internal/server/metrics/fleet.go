package metrics

import (
	"context"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"headend/internal/metering"
	"headend/internal/service"
)

// collectTimeout is within Prometheus's usual limit for a scrape.
const collectTimeout = 8 * time.Second

// AddFleet adds the metrics that are read from the database at each scrape.
func (m *Metrics) AddFleet(svc *service.Service, log *slog.Logger) {
	m.registry.MustRegister(fleetCollector{svc, log})
}

type fleetCollector struct {
	service *service.Service
	log     *slog.Logger
}

// Describe describes nothing, since the series vary from one scrape to the next.
func (fleetCollector) Describe(chan<- *prometheus.Desc) {}

// Collect leaves out what it cannot read, so that the node's own figures are still served in an outage.
func (c fleetCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), collectTimeout)
	defer cancel()
	up := 0.0
	if c.service.Store.Check(ctx) == nil {
		up = 1
	}
	gauges(out).add("database_up", "Whether the database takes writes.", up)
	fleet, err := c.service.FleetMetrics(ctx)
	if err != nil {
		c.log.Warn("cannot read the figures for /metrics", "error", err)
		return
	}
	gauges(out).addQueues(fleet, c.service.Now())
	gauges(out).addFleet(fleet)
	if fleet.Performance != nil {
		gauges(out).addIndicators(*fleet.Performance)
	}
}

type gauges chan<- prometheus.Metric

type label struct{ name, value string }

func (g gauges) add(name, help string, value float64, labels ...label) {
	named := prometheus.Labels{}
	for _, l := range labels {
		named[l.name] = l.value
	}
	g <- prometheus.MustNewConstMetric(prometheus.NewDesc(prefix+name, help, nil, named), prometheus.GaugeValue, value)
}

func (g gauges) addQueues(fleet metering.FleetMetrics, now time.Time) {
	age := func(since time.Time) float64 {
		if since.IsZero() {
			return 0
		}
		return max(0, now.Sub(since).Seconds())
	}
	for name, queue := range map[string]metering.QueueState{"urgent": fleet.Urgent, "routine": fleet.Routine} {
		priority := label{"priority", name}
		g.add("commands_queued", "Commands that are queued, including those that a batch has yet to make.",
			float64(queue.Queued), priority)
		g.add("commands_running", "Commands that are running.", float64(queue.Running), priority)
		g.add("queue_age_seconds", "The longest that a command has been ready to run, on a meter and a line that have not failed.", age(queue.OldestDue), priority)
	}
	g.add("rollouts_halted", "Rollouts that wait to be resumed or cancelled.", float64(fleet.HaltedRollouts))
	g.add("deliveries_pending", "Notifications that have yet to be delivered.", float64(fleet.PendingDeliveries))
	g.add("delivery_age_seconds", "How long ago the oldest of those was queued.", age(fleet.OldestDelivery))
}

func (g gauges) addFleet(fleet metering.FleetMetrics) {
	g.add("meters", "Meters in service.", float64(fleet.Meters))
	g.add("lines_down", "Lines with meters, whose last call did not connect.", float64(fleet.LinesDown))
	for code, count := range fleet.Faults {
		g.add("meters_failing", "Meters that cannot be read, by cause.", float64(count), label{"code", string(code)})
	}
}

func (g gauges) addIndicators(p metering.Performance) {
	g.add("indicators_timestamp_seconds", "The moment that the indicators are as of.", float64(p.At.Unix()))
	for name, delivery := range map[string]metering.DeliveryRate{"p24": p.P24, "p96": p.P96, "p30": p.P30} {
		if delivery.Percent != nil {
			g.add("indicator_percent", "The fleet's P24, P96 and P30.", *delivery.Percent, label{"indicator", name})
		}
	}
	for _, own := range p.Custom {
		if own.Error != "" {
			g.add("custom_indicator_refused", "The users' own indicators whose formula is refused.", 1, label{"indicator", own.ID})
		}
		if own.Value != nil {
			g.add("custom_indicator", "The users' own indicators, for the fleet.", *own.Value, label{"indicator", own.ID})
		}
	}
}
