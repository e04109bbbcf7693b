package report

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
)

var noon = time.Date(2026, 6, 8, 12, 0, 0, 0, time.UTC)

func logged(name string, phase, minute int) metering.Event {
	return metering.Event{Name: name, SPQ: phase, Time: noon.Add(time.Duration(minute) * time.Minute)}
}

func TestEventsArePairedWithoutGuessingAnEnd(t *testing.T) {
	flagged := logged(warmRestart, 2, 9)
	flagged.TimeInvalid = true
	for name, c := range map[string]struct {
		log  []metering.Event
		want []string
	}{
		"a supply failure":     {[]metering.Event{logged(supplyLost, 0, 0), logged(warmRestart, 2, 5)}, []string{"supply 0: 300"}},
		"one that lost data":   {[]metering.Event{logged(supplyLost, 0, 0), logged(coldRestart, 1, 5)}, []string{"supply 0: 300"}},
		"a cold restart alone": {[]metering.Event{logged(coldRestart, 1, 5)}, nil},
		"a warm restart alone": {[]metering.Event{logged(warmRestart, 2, 5)}, []string{"supply 0: ?"}},
		"a loss with no end":   {[]metering.Event{logged(supplyLost, 0, 0), logged(supplyLost, 0, 50), logged(warmRestart, 2, 51)}, []string{"supply 0: ?", "supply 0: 60"}},
		"an invalid time":      {[]metering.Event{logged(supplyLost, 0, 0), flagged}, []string{"supply 0: ?"}},
		"overlapping phases": {
			[]metering.Event{logged(phaseLost, 1, 0), logged(phaseLost, 3, 1), logged(phaseRestored, 1, 2), logged(phaseRestored, 3, 5)},
			[]string{"phase 1: 120", "phase 3: 240"},
		},
		"dips logged end first": {
			[]metering.Event{
				logged(phaseRestored, 1, 0), logged(phaseRestored, 2, 0), logged(phaseLost, 1, 0), logged(phaseLost, 2, 0),
				logged(phaseRestored, 1, 90), logged(phaseLost, 1, 90),
			},
			[]string{"phase 1: 0", "phase 2: 0", "phase 1: 0"},
		},
	} {
		var got []string
		for _, i := range pairEvents(c.log) {
			length := "?"
			if i.DurationSeconds != nil {
				length = fmt.Sprint(*i.DurationSeconds)
			}
			got = append(got, fmt.Sprintf("%s %d: %s", i.Kind, i.Phase, length))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func TestPowerQualityCountsOnlyTheTimeWithinItsRange(t *testing.T) {
	subject := Subject{Meter: metering.Meter{ID: "m", TimeZone: "UTC"}, Due: metering.Range{From: noon, To: noon.Add(time.Hour)}}
	got := powerQualityOf(subject, []metering.Event{
		{Name: supplyLost}, logged(supplyLost, 0, -90), logged(warmRestart, 2, -80), logged(supplyLost, 0, -10), logged(warmRestart, 2, 2),
		logged(supplyLost, 0, 20), logged(warmRestart, 2, 25), logged(phaseLost, 2, 30),
	})
	want := PowerQuality{Meter: "m", Supply: Losses{Count: 2, Seconds: 420, LongestSeconds: 300}, Phases: Losses{Count: 1, UnknownDuration: 1}, UndatedEvents: 1}
	if got[0] != want {
		t.Errorf("%+v, want %+v", got[0], want)
	}
}
