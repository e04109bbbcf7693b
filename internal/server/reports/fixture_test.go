// Package reports_test tries reports, validation and files on whole nodes.
package reports_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestMain(m *testing.M) { servertest.RunWithoutLeaks(m) }

const (
	cups  = "ES9999000000000529DZ0F"
	june8 = "from=2026-06-08&to=2026-06-09"
)

var madrid = metering.MustZone("Europe/Madrid")

// fleet is a node and one gateway, at ten in the morning of Wednesday 10 June 2026.
type fleet struct {
	*servertest.Node
	tb      testing.TB
	gateway *servertest.Gateway
	clock   *servertest.Clock
}

// newFleet puts the meters on record as m1, m2 and so on. Nothing is read unless a test asks.
func newFleet(tb testing.TB, config server.Config, meters ...sim.Meter) fleet {
	tb.Helper()
	f := fleet{tb: tb, clock: servertest.NewClock("2026-06-10T10:01:00+02:00")}
	config.Now = f.clock.Now
	f.Node, f.gateway = servertest.Start(tb, config), servertest.StartGateway(tb, sim.Options{Now: f.clock.Now}, meters...)
	f.Must(204, "DELETE /schedules/nightly", "")
	for _, meter := range meters {
		f.AddMeter(fmt.Sprint("m", meter.Link), f.gateway.Address, int(meter.Link), fmt.Sprintf(`"time_zone": %q`, meter.Zone))
	}
	return f
}

func (f fleet) change(meter, fields string) {
	f.tb.Helper()
	f.Must(200, "PUT /meters/"+meter, "{"+fields+"}")
}

func (f fleet) run(meter, kind, params string) {
	f.tb.Helper()
	if command := f.Run(meter, fmt.Sprintf(`{"type": %q, "params": {%s}}`, kind, params)); command.Status != metering.Succeeded {
		f.tb.Fatalf("%s of %s: %+v", kind, meter, command.Error)
	}
}

func (f fleet) read(meter string, period int, from, to string) {
	f.tb.Helper()
	f.run(meter, "read_curve", fmt.Sprintf(`"period": %d, "from": %q, "to": %q`, period, from, to))
}

// truth is what the simulated meter holds.
func (f fleet) truth(link uint16, period metering.Period, r metering.Range) []metering.Interval {
	return f.gateway.Intervals(link, 1, metering.Curve{Period: period, Kind: metering.Increment}, r)
}

func (f fleet) wantRefusal(status int, field, request, body string) {
	f.tb.Helper()
	if problem := servertest.Decode[servertest.Problem](f.Must(status, request, body)); problem.Field != field {
		f.tb.Errorf("%s %s: %+v, want %s blamed", request, body, problem, field)
	}
}

// june gives a range between two times of that month, such as "08 10:15".
func june(from, to string) metering.Range {
	at := func(text string) time.Time {
		return servertest.Time("2026-06-" + strings.Replace(text, " ", "T", 1) + ":00+02:00").In(madrid)
	}
	return metering.Range{From: at(from), To: at(to)}
}

func amount(interval metering.Interval, channel metering.Channel) int64 {
	value, _ := interval.Get(channel)
	return value.Amount.Round()
}

func lines(body []byte) []string {
	return strings.FieldsFunc(string(body), func(r rune) bool { return r == '\n' || r == '\r' })
}

func same[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		tb.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
