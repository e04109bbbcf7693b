package iec102_test

import (
	"slices"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// juneAt counts from the start of June, as in "12h30m".
func juneAt(offset string) time.Time {
	d, err := time.ParseDuration(offset)
	if err != nil {
		panic(err)
	}
	return june.From.Add(d)
}

func within(from, to string) metering.Range {
	return metering.Range{From: juneAt(from), To: juneAt(to)}
}

// recordedAs gives a curve 2 that had a longer period during a stretch.
func recordedAs(longer metering.Period, during metering.Range, holds func(time.Time) bool) curves {
	return curves{holds: holds, edit: func(blocks asdu.Blocks) (kept asdu.Blocks) {
		for _, block := range blocks {
			if end := (curves{zone: madrid}).wallClock(block.End); during.Contains(end) {
				if !longer.Floor(end).Equal(end) {
					continue
				}
				block.Totals[0].Value = valueAt(end, 1, longer)
			}
			kept = append(kept, block)
		}
		return kept
	}}
}

func TestLongerPeriodsEnergyIsNeverGivenAsAQuarters(t *testing.T) {
	for name, test := range map[string]struct {
		longer         metering.Period
		during, want   metering.Range
		kept, unplaced int
	}{
		"hours until noon":         {60, within("-48h", "12h"), june, 48, 12},
		"hours since noon":         {60, within("12h", "48h"), june, 48, 12},
		"halves until 23:00":       {30, within("-48h", "23h"), june, 4, 46},
		"only the first hour":      {60, within("-48h", "1h"), june, 92, 1},
		"only the last hour":       {60, within("23h", "48h"), june, 92, 1},
		"three hours at noon":      {60, within("10h", "13h"), june, 84, 3},
		"changed within an hour":   {60, within("-48h", "12h20m"), june, 46, 13},
		"one stamp asked for":      {60, within("-48h", "12h"), within("10h45m", "11h"), 0, 1},
		"a step across the change": {60, within("-48h", "12h"), within("10h45m", "12h30m"), 2, 2},
	} {
		t.Run(name, func(t *testing.T) {
			recordedAs(test.longer, test.during, nil).peer().run(t, func(t *testing.T, s meterSession) {
				if data := wantCurve(t, s, quarters, test.want, test.kept); len(data.Unplaced) != test.unplaced {
					t.Errorf("%d unplaced, want %d", len(data.Unplaced), test.unplaced)
				}
			})
		})
	}
}

func TestPeriodThatHasJustBeenChangedIsTakenFromTheMetersWord(t *testing.T) {
	p := recordedAs(30, within("23h30m", "48h"), func(end time.Time) bool { return !end.After(june.To) }).peer()
	p.serve[141] = answer(&asdu.Configuration{CurveMinutes: [3]uint8{60, 30}})
	p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 94) })
}

func TestIntervalsAfterOrdinaryGapsAreKept(t *testing.T) {
	for name, holes := range map[string][]string{
		"the first":      {"15m"},
		"the first hour": {"15m", "30m", "45m"},
		"the last hour":  {"23h15m", "23h30m", "23h45m"},
		"two in turn":    {"10h15m", "10h45m"},
		"off the grid":   {"10h", "10h30m", "11h", "11h30m"},
	} {
		t.Run(name, func(t *testing.T) {
			holds := func(end time.Time) bool {
				return !slices.ContainsFunc(holes, func(hole string) bool { return juneAt(hole).Equal(end) })
			}
			curves{holds: holds}.peer().run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96-len(holes)) })
		})
	}
}

func TestDroppedCallGivesNoLongerPeriodsEnergy(t *testing.T) {
	for _, during := range []metering.Range{within("-48h", "2h"), within("1h", "48h")} {
		salvaged := 0
		for frames := 8; frames < 20; frames++ {
			p := recordedAs(60, during, nil).peer()
			delete(p.serve, 190)
			p.notes = []byte(`{"periods": [60, 15], "curves": {"curve_15_increment": {"way": "totals_1_8", "worked": true}}}`)
			p.intercept = func(ft12.Frame) ([]burst, bool) { return []burst{{hangUp: true}}, len(p.frames) == frames }
			p.run(t, func(t *testing.T, s meterSession) {
				data, err := s.ReadCurve(t.Context(), quarters, june)
				wantError(t, err, metering.CodeNoConnection)
				wantRightValues(t, data, quarters, june)
				salvaged = len(data.Intervals)
			})
		}
		if want := quarters.Period.Count(metering.Range{From: june.From, To: during.From}); salvaged != want {
			t.Errorf("kept %d quarters, want the %d from before the change", salvaged, want)
		}
	}
}
