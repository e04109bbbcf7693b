package server_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestMain(m *testing.M) { servertest.RunWithoutLeaks(m) }

// The ASDU types that the tests look out for.
const (
	readIncrements = 123
	setClock       = 181
	openSession    = 183
	closeSession   = 187
	readBlocks     = 190
)

const readJuneFirst = `{"type": "read_curve", "params": {"period": 15, "from": "2026-06-01", "to": "2026-06-02"}}`

var (
	madrid   = metering.MustZone("Europe/Madrid")
	canary   = metering.MustZone("Atlantic/Canary")
	quarters = metering.Curve{Period: 15, Kind: metering.Increment}
	hours    = metering.Curve{Period: 60, Kind: metering.Increment}
	june1    = days("2026-06-01", 1, madrid)
)

func days(first string, count int, zone *time.Location) metering.Range {
	start, err := time.ParseInLocation(time.DateOnly, first, zone)
	if err != nil {
		panic(err)
	}
	return metering.Range{From: start, To: start.AddDate(0, 0, count)}
}

func between(from, to string) metering.Range {
	return metering.Range{From: servertest.Time(from), To: servertest.Time(to)}
}

// site is a node and one gateway, at ten in the morning of 10 June 2026.
type site struct {
	*servertest.Node
	gateway *servertest.Gateway
	clock   *servertest.Clock
}

// newSite puts the meters on record as m1, m2 and so on.
func newSite(t *testing.T, config server.Config, options sim.Options, meters ...sim.Meter) site {
	t.Helper()
	s := site{clock: servertest.NewClock("2026-06-10T10:01:00+02:00")}
	config.Now, options.Now = s.clock.Now, s.clock.Now
	s.Node, s.gateway = servertest.Start(t, config), servertest.StartGateway(t, options, meters...)
	for _, meter := range meters {
		s.AddMeter(fmt.Sprint("m", meter.Link), s.gateway.Address, int(meter.Link), fmt.Sprintf(`"time_zone": %q`, meter.Zone))
	}
	return s
}

// plainSite is a parallel test's site, with n sound meters on a clean line.
func plainSite(t *testing.T, n int) site {
	t.Helper()
	t.Parallel()
	return newSite(t, server.Config{}, sim.Options{}, servertest.Meters(n)...)
}

// impatient makes the site's line give up quickly on a silent meter.
func (s site) impatient() {
	s.Must(200, "PUT /lines/1", `{"options": {"timeout": "150ms", "retries": 1}}`)
}

func (s site) meter(id string) metering.Meter {
	return servertest.Get[metering.Meter](s.Client, "/meters/"+id)
}

func stored(c servertest.Client, meter string, curve metering.Curve, r metering.Range) []metering.Interval {
	route := fmt.Sprintf("intervals?period=%d&", curve.Period)
	if curve.Period == metering.Daily {
		route = "daily?"
	}
	return servertest.All[metering.Interval](c, fmt.Sprintf("/meters/%s/%skind=%s&from=%s&to=%s", meter, route, curve.Kind,
		r.From.UTC().Format(time.RFC3339), r.To.UTC().Format(time.RFC3339)))
}

// wantExact checks that the store has just what the simulated meter holds, and that this is not nothing.
func wantExact(t *testing.T, c servertest.Client, id string, gateway *servertest.Gateway, link uint16, curve metering.Curve, r metering.Range) {
	t.Helper()
	want, got := gateway.Intervals(link, 1, curve, r), stored(c, id, curve, r)
	if len(want) == 0 || !cmp.Equal(want, got) {
		t.Errorf("%s, %s: %d intervals are stored, and they are not the meter's %d", id, curve, len(got), len(want))
	}
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func wantEnd(t *testing.T, command metering.Command, status metering.Status, code metering.Code) {
	t.Helper()
	var got metering.Code
	if command.Error != nil {
		got = command.Error.Code
	}
	if command.Status != status || got != code {
		t.Fatalf("%s ended as %s with %+v, want %s with code %q", command.Type, command.Status, command.Error, status, code)
	}
}
