package ingest

import (
	"testing"

	"headend/internal/metering"
)

func TestIntervalsSinceTheClockWasLastRightGetAFinding(t *testing.T) {
	for name, c := range map[string]struct {
		drift    float64
		findings []string
	}{
		"five minutes out":         {300, nil},
		"over five minutes ahead":  {301, []string{"clock_drift 2-4"}},
		"over five minutes behind": {-301, []string{"clock_drift 2-4"}},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(f *fixture) {
				readClock := func(hour int, drift float64) {
					f.setClock(at(hour))
					r := contact("A")
					r.Clock = &metering.Clock{DriftSeconds: &drift}
					f.save(r)
				}
				readClock(2, 0)
				f.setClock(at(4))
				f.save(curve("A", "1=5 2=5 3=5 4=5"))
				readClock(4, c.drift)
				f.want("findings", f.findings(), c.findings)
			})
		})
	}
}

func TestCorrectedZoneTurnsReadingsIntoRevisions(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.save(ofEveryKind("A"))
		f.edit(metering.MeterInput{TimeZone: new("Atlantic/Canary")})
		f.want("intervals", f.intervals(), "")
		f.want("revisions", f.revisions(), []string{"zone_changed 1=5 2=6"})
		f.want("replaced billing", f.totals(true), []int{9})
		f.want("events", f.eventHours(), []int{})
		f.want("commands", f.commands(), []string{"collect by admin"})
	})
}
