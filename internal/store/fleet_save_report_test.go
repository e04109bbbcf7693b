package store

import (
	"fmt"
	"slices"
	"testing"

	"headend/internal/metering"
)

func TestALongReportListsTheLosersFirstAndKeepsItsTotals(t *testing.T) {
	var tally saveTally
	for i := range 25_000 {
		change := metering.ChangedMeter{ID: fmt.Sprint(i), Fields: []metering.FieldChange{{Field: "groups"}}}
		if i >= 24_998 {
			change.Withdrawn = &metering.StoredReadings{Days: 30, BillingPeriods: 1, Events: 2}
		}
		tally.add(change)
	}
	report := tally.report()
	got := fmt.Sprintln(len(report.Changes), report.ChangesOmitted, report.Fields, report.Withdrawn.Meters, report.Withdrawn.StoredReadings)
	if want := "10000 15000 [{groups 25000}] 2 {60 2 4}\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if first := []string{report.Changes[0].ID, report.Changes[1].ID, report.Changes[2].ID}; !slices.Equal(first, []string{"24998", "24999", "0"}) {
		t.Errorf("it starts with %v", first)
	}
}

func TestAgreeingForOneMeterIsNotAgreeingForAnother(t *testing.T) {
	var one, other saveTally
	one.add(metering.ChangedMeter{ID: "a", Withdrawn: &metering.StoredReadings{Days: 3}})
	other.add(metering.ChangedMeter{ID: "b", Withdrawn: &metering.StoredReadings{Days: 3}})
	if one.Withdrawn.Digest == other.Withdrawn.Digest {
		t.Error("the digests are the same")
	}
}
