package printout_test

import (
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/printout"
)

func wantCSV(t *testing.T, table printout.Table, want string) {
	t.Helper()
	var got strings.Builder
	if err := table.WriteCSV(&got); err != nil || got.String() != want {
		t.Errorf("got %v:\n%s\nwant:\n%s", err, got.String(), want)
	}
}

func TestMeterTextCannotBecomeAFormulaOrSteerTheTerminal(t *testing.T) {
	table, err := printout.Fields([]byte(`{"model":"=1+1","label":"\u001b[2J","drift":-1.5,"phases":[{"volts":230}],"periods":[60,15],"none":[]}`))
	if err != nil {
		t.Fatal(err)
	}
	wantCSV(t, table, "field,value\nmodel,'=1+1\nlabel,\uFFFD[2J\ndrift,-1.5\nphases.1.volts,230\nperiods,60 15\n")
}

func TestChannelThatWasNotSentIsBlankAndQualityShows(t *testing.T) {
	intervals := []metering.Interval{{End: time.Date(2026, 6, 1, 0, 15, 0, 0, time.UTC)}, {End: time.Date(2026, 6, 1, 0, 30, 0, 0, time.UTC)}}
	intervals[0].Set(metering.ActiveImport, metering.Value{Amount: metering.Whole(5)})
	intervals[1].Set(metering.ReactiveQ1, metering.Value{Amount: metering.Whole(1), Quality: metering.QualityInvalid})
	wantCSV(t, printout.Intervals(intervals), "end,active_import,reactive_q1,quality\n2026-06-01T00:15:00Z,5,,\n2026-06-01T00:30:00Z,,1,reactive_q1=128\n")
}
