package ingest

import (
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

var (
	madrid = metering.MustZone("Europe/Madrid")
	hourly = metering.Curve{Period: 60, Kind: metering.Increment}
)

// at returns an hour of 1 June 2026, the day that these tests store.
func at(hour int) time.Time { return time.Date(2026, time.June, 1, hour, 0, 0, 0, madrid) }

var theDay = metering.Range{From: at(0), To: at(24)}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fixture is a store with the meter "m", which has never answered, and a clock that moves only when it is set.
type fixture struct {
	*store.Store
	t   *testing.T
	now atomic.Int64
}

// onBoth runs a test on a fresh fixture on each engine.
func onBoth(t *testing.T, test func(*fixture)) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := &fixture{t: t}
		f.setClock(at(30))
		f.Store = must(store.Open(t.Context(), store.Config{
			Database: database, SecretKey: storetest.SecretKey, Connections: sqldb.FewestConnections,
			TimesChanged: TimesChanged,
			Now:          func() time.Time { return time.UnixMilli(f.now.Load()) }, Log: slog.New(slog.DiscardHandler),
		}))
		t.Cleanup(func() { f.check(f.Close()) })
		f.addMeter("m")
		test(f)
	})
}

func (f *fixture) setClock(now time.Time) { f.now.Store(now.UnixMilli()) }

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Error(err)
	}
}

func (f *fixture) want(what string, got, want any) {
	f.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		f.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (f *fixture) addMeter(id string) {
	address, _, err := metering.ParseLine("tcp://127.0.0.1:4001")
	f.check(err)
	in := metering.MeterInput{ID: id, Line: new(address.String()), LinkAddress: new(uint16(1)),
		ReadKey: new(metering.Key(1))}
	must(f.Fleet.SaveMeters(f.t.Context(), store.MeterSave{
		Changes: []store.MeterChange{{MeterInput: in, Line: &store.LineInput{Address: address}}},
	}))
}

func (f *fixture) edit(in metering.MeterInput) {
	in.ID = "m"
	must(f.Fleet.SaveMeters(f.t.Context(), store.MeterSave{Changes: []store.MeterChange{{MeterInput: in}}, By: "admin"}))
}

func (f *fixture) meter() metering.Meter { return must(f.Fleet.Meter(f.t.Context(), "m")) }

// saveAs saves readings as a file's importer would, with no lease and no command.
func (f *fixture) saveAs(meter metering.Meter, r metering.Readings) error {
	return f.Update(f.t.Context(), func(tx *store.Tx) error { return Save(tx, meter, r) })
}

func (f *fixture) save(readings ...metering.Readings) {
	f.t.Helper()
	for _, r := range readings {
		f.check(f.saveAs(f.meter(), r))
	}
}

func contact(serial string) metering.Readings {
	return metering.Readings{Contact: &metering.Contact{Serial: serial}}
}

// curve makes readings from text such as "1=5 2=6/1": the hour that each interval ends, its import, and any export.
func curve(serial, text string) metering.Readings {
	reading := metering.CurveReading{Curve: hourly}
	for field := range strings.FieldsSeq(text) {
		hour, amounts, _ := strings.Cut(field, "=")
		interval := metering.Interval{End: at(must(strconv.Atoi(hour)))}
		for channel, amount := range strings.Split(amounts, "/") {
			interval.SetWhole(metering.Channel(channel), int64(must(strconv.Atoi(amount))), 0)
		}
		reading.Intervals = append(reading.Intervals, interval)
	}
	r := contact(serial)
	r.Curves = []metering.CurveReading{reading}
	return r
}

// closure makes a billing period of May, from its total and then the energy of each tariff period.
func closure(serial string, closed bool, amounts ...int64) metering.Readings {
	billing := metering.Billing{Contract: 1, Closed: closed, Start: at(0).AddDate(0, -1, 0), End: at(0)}
	for i, amount := range amounts {
		billing.Periods = append(billing.Periods,
			metering.BillingPeriod{TariffPeriod: i, Active: metering.BillingEnergy{Increment: metering.Whole(amount)}})
	}
	r := contact(serial)
	r.Billing = []metering.Billing{billing}
	return r
}

func events(serial string, hours ...int) metering.Readings {
	r := contact(serial)
	for _, hour := range hours {
		r.Events = append(r.Events, metering.Event{Time: at(hour), Record: 52, SPA: 3, Name: "supply_lost"})
	}
	return r
}

// textOf writes intervals as curve reads them.
func textOf(intervals []metering.Interval) string {
	var fields []string
	for _, interval := range intervals {
		var amounts []string
		for _, value := range interval.Values() {
			amounts = append(amounts, value.Amount.String())
		}
		fields = append(fields, fmt.Sprintf("%d=%s", hourOf(interval.End), strings.Join(amounts, "/")))
	}
	return strings.Join(fields, " ")
}

func hourOf(t time.Time) int { return int(t.Sub(at(0)).Hours()) }

var (
	everything = metering.Paging{Limit: 1000}
	ever       = metering.Range{From: time.Unix(1, 0), To: at(0).AddDate(1, 0, 0)}
)

func (f *fixture) intervals() string {
	page, _, err := f.Readings.Intervals(f.t.Context(), f.meter(), hourly, ever, everything)
	f.check(err)
	return textOf(page.Items)
}

// revisions lists the reason and intervals of each, oldest first.
func (f *fixture) revisions() (texts []string) {
	for _, v := range slices.Backward(must(f.Readings.Revisions(f.t.Context(), f.meter(), ever, everything)).Items) {
		texts = append(texts, v.Reason+" "+textOf(v.Intervals))
	}
	return texts
}

// findings lists the rule and hours of each open finding against the curve.
func (f *fixture) findings() (texts []string) {
	filter := metering.FindingFilter{Status: metering.FindingOpen}
	for _, finding := range must(f.Readings.Findings(f.t.Context(), filter, ever, everything)).Items {
		if finding.Contract == 0 {
			texts = append(texts, fmt.Sprintf("%s %d-%d", finding.Rule, hourOf(finding.From), hourOf(finding.To)))
		}
	}
	slices.Sort(texts)
	return texts
}

// totals lists the total energy of each billing period that is current, or of each that was replaced.
func (f *fixture) totals(replaced bool) (amounts []metering.Decimal) {
	for _, b := range must(f.Readings.Billing(f.t.Context(), "m", metering.RecordFilter{Range: ever, Replaced: replaced}, everything)).Items {
		amounts = append(amounts, b.Periods[0].Active.Increment)
	}
	return amounts
}

func (f *fixture) eventHours() (hours []int) {
	for _, e := range must(f.Readings.Events(f.t.Context(), "m", metering.RecordFilter{Range: ever}, everything)).Items {
		hours = append(hours, hourOf(e.Time))
	}
	return hours
}

// feed lists the meter and type of each change after a cursor, and returns the next cursor.
func (f *fixture) feed(cursor string) (changes []string, next string) {
	page := must(f.Readings.Changes(f.t.Context(), metering.Paging{Cursor: cursor, Limit: 1000}))
	for _, change := range page.Items {
		changes = append(changes, change.Meter+" "+string(change.Type))
	}
	return changes, page.Cursor
}

// commands lists the type and author of each command, oldest first.
func (f *fixture) commands() (texts []string) {
	for _, c := range slices.Backward(must(f.Queue.Commands(f.t.Context(), metering.CommandFilter{}, everything)).Items) {
		texts = append(texts, c.Type+" by "+c.RequestedBy)
	}
	return texts
}
