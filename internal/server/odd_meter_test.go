package server_test

import (
	"context"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

// oddDriver plays failures that the simulator has no quirk for, or that take half a minute to show.
type oddDriver struct {
	iec102.Driver
	ignoresIdentity bool
	ignoresLog      int
	// otherPeriod is a stretch in which the quarter-hours were recorded with another period.
	otherPeriod metering.Range
}

type reader interface {
	metering.Session
	metering.IdentityReader
	metering.CurveReader
	metering.EventReader
}

type oddSession struct {
	reader
	oddDriver
}

var errIgnored = metering.Errorf(metering.CodeNoAnswer, "%w", metering.ErrIgnored)

func oddSite(t *testing.T, driver oddDriver) site {
	t.Helper()
	t.Parallel()
	driver.AssumeFast = true
	return newSite(t, server.Config{Drivers: metering.Drivers{metering.DefaultProtocol: driver}}, sim.Options{}, sim.NewMeter(1))
}

func (d oddDriver) Open(ctx context.Context, wire metering.Wire, target metering.Target, notes json.RawMessage) (metering.Session, error) {
	session, err := d.Driver.Open(ctx, wire, target, notes)
	if err != nil {
		return nil, err
	}
	return oddSession{session.(reader), d}, nil
}

func (s oddSession) ReadIdentity(ctx context.Context) (metering.Identity, error) {
	if s.ignoresIdentity {
		return metering.Identity{}, errIgnored
	}
	return s.reader.ReadIdentity(ctx)
}

func (s oddSession) ReadEvents(ctx context.Context, record int, r metering.Range) ([]metering.Event, error) {
	if record == s.ignoresLog {
		return nil, errIgnored
	}
	return s.reader.ReadEvents(ctx, record, r)
}

func (s oddSession) ReadCurve(ctx context.Context, curve metering.Curve, r metering.Range) (metering.CurveData, error) {
	if curve == quarters && !r.Intersect(s.otherPeriod).Empty() {
		return metering.CurveData{}, metering.Errorf(metering.CodeBadData, "%w", metering.ErrOtherPeriod)
	}
	return s.reader.ReadCurve(ctx, curve, r)
}

func TestMeterThatIgnoresTheRequestForItsSerialIsReadUnchecked(t *testing.T) {
	s := oddSite(t, oddDriver{ignoresIdentity: true})
	servertest.Result[command.CurveResult](s.Client, "m1", readJuneFirst)
	wantEqual(t, "serial checked", s.meter("m1").SerialChecked, false)
}

func TestIgnoredLogDoesNotCostTheOthers(t *testing.T) {
	// The first log is tried twice, since the meter may be silent altogether.
	for record, attempts := range map[int]int{52: 2, 54: 1} {
		t.Run("", func(t *testing.T) {
			done := oddSite(t, oddDriver{ignoresLog: record}).Run("m1", `{"type": "read_events"}`)
			parts := servertest.Parse[command.Parts](t, done.Result)
			if done.Status != metering.Succeeded || done.Attempts != attempts || len(parts.Read) != 9 || parts.Refused[0].Code != metering.CodeNoAnswer {
				t.Errorf("%s after %d attempts, with %+v", done.Status, done.Attempts, parts)
			}
		})
	}
}

func TestCollectGoesOnPastDaysOfAnotherPeriod(t *testing.T) {
	s := oddSite(t, oddDriver{otherPeriod: days("2026-06-07", 3, madrid)})
	first := servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	wantExact(t, s.Client, "m1", s.gateway, 1, quarters, days("2026-06-01", 6, madrid))
	at := slices.IndexFunc(first.Curves, func(c command.CollectedCurve) bool { return c.Curve == quarters })
	if missing := first.Curves[at].Missing; len(missing) != 1 || quarters.Period.Count(missing[0]) != 3*96 {
		t.Errorf("missing %v, want three days", missing)
	}
	if len(first.Refused) != 1 || first.Refused[0].Part != "curve_15_increment_past" || first.Refused[0].Code != metering.CodeBadData {
		t.Errorf("refused: %+v", first.Refused)
	}
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	wantEqual(t, "refusals once the gap has been asked for again", len(servertest.Result[command.CollectResult](s.Client, "m1", collectJune).Refused), 0)
}

func TestCollectFailsWhileTheNewestDayHasAnotherPeriod(t *testing.T) {
	s := oddSite(t, oddDriver{otherPeriod: days("2026-06-07", 4, madrid)})
	wantEnd(t, s.Run("m1", collectJune), metering.Failed, metering.CodeBadData)
}

func TestCollectFindsWhatIsLoggedAfterAClockFallsBack(t *testing.T) {
	s := plainSite(t, 1)
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	opened := metering.Event{Record: 128, SPA: 18, SPQ: 1, SPI: 1, Time: servertest.Time("2026-06-07T09:30:00+02:00")}
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset, m.Events = -72*time.Hour, []metering.Event{opened} })
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)

	// This is logged just before the clock is put right.
	later := opened
	later.Time = opened.Time.Add(time.Hour)
	s.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset, m.Events = 0, []metering.Event{opened, later} })
	servertest.Result[command.CollectResult](s.Client, "m1", collectJune)
	wantEqual(t, "events stored", len(servertest.All[metering.StoredEvent](s.Client, "/meters/m1/events?record=128&from=2026-06-07&to=2026-06-08")), 2)
}
