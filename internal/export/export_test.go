package export

import (
	"cmp"
	"log/slog"
	"strings"
	"testing"
	"time"

	"headend/internal/ingest"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/store"
	"headend/internal/store/storetest"
)

const (
	plantCUPS = "ES9999000000000529DZ0F"
	homeCUPS  = "ES9999000000000530DS0F"
)

func at(hour int) time.Time {
	return time.Date(2026, time.June, 1, hour, 0, 0, 0, metering.MustZone(metering.DefaultZone))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// stocked gives an exporter over the first hours of 1 June. "plant" counts whole kWh, and lacks the second hour.
// "home" counts Wh and has a voltage, and "backwards" is the same meter wired in reverse, with no CUPS.
func stocked(t *testing.T) Exporter {
	now := func() time.Time { return at(30) }
	db := must(store.Open(t.Context(), store.Config{
		Database: storetest.SQLite(t), SecretKey: storetest.SecretKey, Now: now, Log: slog.New(slog.DiscardHandler),
	}))
	t.Cleanup(func() { _ = db.Close() })
	add := func(in metering.MeterInput, billed metering.Decimal, intervals ...metering.Interval) {
		line := store.LineInput{Address: metering.LineAddress{Kind: metering.LineTCP, Host: "127.0.0.1", Port: 4001}}
		in.Line = new(line.Address.String())
		must(db.Fleet.SaveMeters(t.Context(), store.MeterSave{Changes: []store.MeterChange{{MeterInput: in, Line: &line}}}))
		meter := must(db.Fleet.Meter(t.Context(), in.ID))
		readings := metering.Readings{
			Contact: &metering.Contact{Serial: in.ID},
			Curves:  []metering.CurveReading{{Curve: metering.Curve{Period: 60, Kind: metering.Increment}, Intervals: intervals}},
			Billing: []metering.Billing{{Contract: 1, Start: at(0), End: at(2), Periods: []metering.BillingPeriod{
				{Active: metering.BillingEnergy{Increment: billed, Absolute: billed.Add(metering.Whole(100))}},
			}}},
			Events: []metering.Event{{Time: at(1), Record: 52, SPA: 3, SPI: 1, Name: "supply_lost", Description: "=lost"}},
		}
		if err := db.Update(t.Context(), func(tx *store.Tx) error { return ingest.Save(tx, meter, readings) }); err != nil {
			t.Fatal(err)
		}
	}
	add(metering.MeterInput{ID: "plant", CUPS: new(plantCUPS)}, metering.Whole(20), inKWh(1, 20), inKWh(3, -1))
	wh := metering.Decimal{Digits: 2350, Scale: -3}
	add(metering.MeterInput{ID: "home", CUPS: new(homeCUPS)}, wh, inWh(1, 350), inWh(2, 2000))
	add(metering.MeterInput{ID: "backwards", ReverseWired: new(true)}, wh, inWh(1, 350))
	return Exporter{Reporter: report.Reporter{Store: db, Now: now()}, ReadOnly: true}
}

func inKWh(hour int, imported int64) metering.Interval {
	interval := metering.Interval{End: at(hour)}
	for channel := range metering.Reserve7 {
		interval.SetWhole(channel, 0, 0)
	}
	interval.SetWhole(metering.ActiveImport, imported, 0)
	return interval
}

func inWh(hour int, imported int64) metering.Interval {
	interval := inKWh(hour, 0)
	interval.Set(metering.ActiveImport, metering.Value{Amount: metering.Decimal{Digits: imported, Scale: -3}})
	interval.Set(metering.Voltage, metering.Value{Amount: metering.Decimal{Digits: 2297, Scale: -1}})
	return interval
}

func requestFor(meter string, spec metering.ExportSpec) Request {
	spec.Meter, spec.Sender, spec.Receiver = meter, "0031", "0762"
	return Request{ExportSpec: spec, Span: metering.Span{From: "2026-06-01", To: "2026-06-01T03:00:00+02:00"}}
}

func TestFilesHoldWhatIsStoredAndCountWhatTheyLeaveOut(t *testing.T) {
	exporter := stocked(t)
	const curveHeadings = "meter,name,cups,period,end,active_import,active_export,reactive_q1,reactive_q2,reactive_q3,reactive_q4," +
		"reserve_7,reserve_8,active_import_quality,active_export_quality,reactive_q1_quality,reactive_q2_quality,reactive_q3_quality," +
		"reactive_q4_quality,reserve_7_quality,reserve_8_quality"
	const unusedP1 = "0.000;0;0.000;0;0.000;0;0.000;0;0.000;0;0.000;128;0.000;128;1;1;"
	for _, c := range []struct {
		meter   string
		spec    metering.ExportSpec
		name    string
		lines   []string
		omitted int
	}{
		{"plant", metering.ExportSpec{Format: "f1"}, "F1_0031_20260601_20260602.0",
			[]string{plantCUPS + ";11;2026/06/01 01:00:00;1;20;0;0;0;0;0;0;0;1;1;"}, 2},
		{"home", metering.ExportSpec{Format: "f1"}, "F1_0031_20260601_20260602.0",
			[]string{homeCUPS + ";11;2026/06/01 02:00:00;1;2;0;0;0;0;0;0;0;1;1;"}, 2},
		{"home", metering.ExportSpec{Format: "P1D"}, "P1D_0031_0762_20260602.0", []string{
			homeCUPS + ";11;2026/06/01 01:00:00;1;0.350;0;" + unusedP1,
			homeCUPS + ";11;2026/06/01 02:00:00;1;2.000;0;" + unusedP1,
		}, 1},
		{"plant", metering.ExportSpec{Format: "csv"}, "curves_plant_20260601.csv", []string{
			curveHeadings,
			"plant,," + plantCUPS + ",60,2026-06-01T01:00:00+02:00,20,0,0,0,0,0,,,0,0,0,0,0,0,,",
			"plant,," + plantCUPS + ",60,2026-06-01T03:00:00+02:00,-1,0,0,0,0,0,,,0,0,0,0,0,0,,",
		}, 1},
		{"backwards", metering.ExportSpec{Format: "csv"}, "curves_backwards_20260601.csv", []string{
			curveHeadings + ",voltage,voltage_quality",
			"backwards,,,60,2026-06-01T01:00:00+02:00,0,0.35,0,0,0,0,,,0,0,0,0,0,0,,,229.7,0",
		}, 2},
		{"backwards", metering.ExportSpec{Format: "csv", Data: Billing}, "billing_backwards_20260601.csv", []string{
			"meter,name,cups,contract,direction,closed,start,end,time_invalid,tariff_period,active,active_absolute,active_quality," +
				"reactive_inductive,reactive_inductive_absolute,reactive_inductive_quality,reactive_capacitive,reactive_capacitive_absolute," +
				"reactive_capacitive_quality,max_demand,max_demand_time,max_demand_time_invalid,max_demand_quality,excess,excess_quality",
			"backwards,,,1,,0,2026-06-01T00:00:00+02:00,2026-06-01T02:00:00+02:00,0,0,2.35,102.35,0,0,0,0,0,0,0,0,,0,0,0,0",
		}, 0},
		{"backwards", metering.ExportSpec{Format: "csv", Data: Events, Locale: "es"}, "events_backwards_20260601.csv", []string{
			"\uFEFFmeter;name;cups;time;time_utc_offset;time_invalid;record;spa;spq;spi;event;description",
			"backwards;;;01/06/2026 01:00:00;2;0;52;3;0;1;supply_lost;'=lost",
		}, 0},
	} {
		file, err := exporter.File(t.Context(), requestFor(c.meter, c.spec))
		var text strings.Builder
		if err == nil {
			err = file.Write(&text)
		}
		got, want := strings.ReplaceAll(text.String(), "\r\n", "\n"), strings.Join(c.lines, "\n")+"\n"
		if omitted := cmp.Or(file.Omitted, &Omitted{}).Intervals; err != nil || file.Name != c.name || got != want || omitted != c.omitted {
			t.Errorf("%s of %s: %s leaves out %d, %v\n%s\nwant\n%s", c.spec.Format, c.meter, file.Name, omitted, err, got, want)
		}
	}
}

func TestEventsHaveACodeAndAPhaseOnceAnotherProtocolIsInUse(t *testing.T) {
	exporter := stocked(t)
	change := store.MeterChange{MeterInput: metering.MeterInput{ID: "home", Protocol: new("other")}}
	must(exporter.Store.Fleet.SaveMeters(t.Context(), store.MeterSave{Changes: []store.MeterChange{change}}))
	meter := must(exporter.Store.Fleet.Meter(t.Context(), "home"))
	losses := metering.Readings{Contact: &metering.Contact{Serial: "home"}, Events: []metering.Event{
		{Time: at(2), Name: "phase_lost", Code: 76, Phase: 1}, {Time: at(2), Name: "phase_lost", Code: 76, Phase: 2},
	}}
	var text strings.Builder
	err := exporter.Store.Update(t.Context(), func(tx *store.Tx) error { return ingest.Save(tx, meter, losses) })
	err = cmp.Or(err, must(exporter.File(t.Context(), requestFor("home", metering.ExportSpec{Format: "csv", Data: Events}))).Write(&text))
	for _, want := range []string{",description,code,phase\r\n", ",phase_lost,,76,1\r\n", ",phase_lost,,76,2\r\n"} {
		if err != nil || !strings.Contains(text.String(), want) {
			t.Errorf("%q is missing from %s, %v", want, &text, err)
		}
	}
}

func TestNewEquipmentsCurveIsChosenAfterASwap(t *testing.T) {
	exporter := stocked(t)
	save := func(serial string, period metering.Period, interval metering.Interval) {
		meter := must(exporter.Store.Fleet.Meter(t.Context(), "plant"))
		r := metering.Readings{Contact: &metering.Contact{Serial: serial, WrongSerial: serial != meter.Serial}, Curves: []metering.CurveReading{
			{Curve: metering.Curve{Period: period, Kind: metering.Increment}, Intervals: []metering.Interval{interval}},
		}}
		if err := exporter.Store.Update(t.Context(), func(tx *store.Tx) error { return ingest.Save(tx, meter, r) }); err != nil {
			t.Fatal(err)
		}
	}
	// The old equipment had quarter-hours too, and the new one has only hours.
	save("plant", 15, inKWh(1, 5))
	save("new", 60, inWh(49, 350))
	must(ingest.AcceptSwap(t.Context(), exporter.Store, ingest.SwapRequest{Meter: "plant", At: at(30)}))
	save("new", 60, inWh(49, 350))
	exporter.Now = at(80)
	var text strings.Builder
	request := Request{ExportSpec: metering.ExportSpec{Format: "csv", Scope: metering.Scope{Meter: "plant"}}, Span: metering.Span{From: "2026-06-03", To: "2026-06-04"}}
	if err := must(exporter.File(t.Context(), request)).Write(&text); err != nil || !strings.Contains(text.String(), ",60,2026-06-03T01:00:00+02:00,0.35,") {
		t.Errorf("got %s, %v", &text, err)
	}
}

func TestOmissionsGiveAReasonForEachRun(t *testing.T) {
	rows := must(stocked(t).Omissions(t.Context(), requestFor("", metering.ExportSpec{Format: "f1"})))
	var got []string
	for omission, err := range rows.All() {
		got = append(got, must(omission, err).Meter+omission.From.Format(" 15-")+omission.To.Format("15 ")+omission.Reason)
	}
	want := "backwards 00-03 no_cups, home 00-01 fraction, home 02-03 missing, plant 01-02 missing, plant 02-03 negative_value"
	if strings.Join(got, ", ") != want {
		t.Errorf("got %v\nwant %s", got, want)
	}
}

func TestChannelThatArrivesWhileAFileIsWrittenFailsIt(t *testing.T) {
	exporter := stocked(t)
	file := must(exporter.File(t.Context(), requestFor("plant", metering.ExportSpec{Format: "csv"})))
	meter := must(exporter.Store.Fleet.Meter(t.Context(), "plant"))
	late := metering.Readings{Contact: &metering.Contact{Serial: "plant"}, Curves: []metering.CurveReading{
		{Curve: metering.Curve{Period: 60, Kind: metering.Increment}, Intervals: []metering.Interval{inWh(2, 1)}},
	}}
	if err := exporter.Store.Update(t.Context(), func(tx *store.Tx) error { return ingest.Save(tx, meter, late) }); err != nil {
		t.Fatal(err)
	}
	if err := file.Write(&strings.Builder{}); metering.CodeOf(err) != metering.CodeConflict {
		t.Errorf("the file was written without the voltage: %v", err)
	}
}

func TestBadSpecNamesTheFieldAtFault(t *testing.T) {
	for field, spec := range map[string]metering.ExportSpec{
		"format":   {Format: "f1", Sender: "0031", Period: 15},
		"sender":   {Format: "f1", Sender: "31"},
		"receiver": {Format: "p1d", Sender: "0031"},
		"compress": {Format: "csv", Compress: "zip"},
		"data":     {Format: "csv", Data: "tariffs"},
		"locale":   {Format: "xlsx", Locale: "fr"},
		"period":   {Format: "csv", Period: 10},
		"kind":     {Format: "csv", Kind: "total"},
	} {
		if _, err := CheckSpec(spec); err == nil || metering.AsError(err).Field != field {
			t.Errorf("%+v: got %v, want a fault in %s", spec, err, field)
		}
	}
}
