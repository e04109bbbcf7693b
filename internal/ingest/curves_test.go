package ingest

import (
	"fmt"
	"testing"

	"headend/internal/metering"
)

func TestCurvesMergeWithWhatIsStored(t *testing.T) {
	for name, c := range map[string]struct {
		stored, fresh       metering.Readings
		want                string
		revisions, findings []string
	}{
		"a gap is filled": {
			stored: curve("A", "1=5 3=5"), fresh: curve("A", "2=6"), want: "1=5 2=6 3=5",
		},
		"an overlap that agrees is stored once": {
			stored: curve("A", "1=5 2=6"), fresh: curve("A", "2=6 3=7"), want: "1=5 2=6 3=7",
		},
		"a reading may cross midnight": {
			stored: curve("A", "23=5"), fresh: curve("A", "24=6 25=7"), want: "23=5 24=6 25=7",
		},
		"another value replaces the first, which is kept": {
			stored: curve("A", "1=5 2=6"), fresh: curve("A", "1=5 2=7"), want: "1=5 2=7",
			revisions: []string{"value_changed 2=6"}, findings: []string{"value_changed 1-2"},
		},
		"more channels that agree are added": {
			stored: curve("A", "1=5"), fresh: curve("A", "1=5/2"), want: "1=5/2",
		},
		"fewer channels that agree change nothing": {
			stored: curve("A", "1=5/2"), fresh: curve("A", "1=5"), want: "1=5/2",
		},
		"fewer channels that disagree leave the whole reading": {
			stored: curve("A", "1=5/2"), fresh: curve("A", "1=6 2=6"), want: "1=5/2 2=6",
			findings: []string{"partial_reading 0-1"},
		},
		"equipment that hides its serial number fills gaps and replaces nothing": {
			stored: curve("A", "1=5"), fresh: curve("", "1=9 2=6"), want: "1=5 2=6",
			findings: []string{"other_equipment 1-2"},
		},
		"equipment that never gave a serial number is believed": {
			stored: curve("", "1=5"), fresh: curve("", "1=6"), want: "1=6",
			revisions: []string{"value_changed 1=5"}, findings: []string{"value_changed 0-1"},
		},
		"a negative value is stored as sent, with a finding": {
			stored: curve("A", "1=5"), fresh: curve("A", "2=-1"), want: "1=5 2=-1",
			findings: []string{"negative_value 1-2"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(f *fixture) {
				f.save(c.stored)
				// The second round shows that a repeat changes nothing.
				for range 2 {
					f.save(c.fresh)
					f.want("intervals", f.intervals(), c.want)
					f.want("revisions", f.revisions(), c.revisions)
					f.want("findings", f.findings(), c.findings)
				}
			})
		})
	}
}

func TestDayIsCompleteOnlyWithItsLastInterval(t *testing.T) {
	onBoth(t, func(f *fixture) {
		for hour := 1; hour <= 24; hour++ {
			f.want("the last complete day", f.meter().LastCompleteDay, metering.Date(0))
			f.save(curve("A", fmt.Sprint(hour, "=5")))
		}
		f.want("the last complete day", f.meter().LastCompleteDay, "2026-06-01")
	})
}
