package sim_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

const tamperLog = 128

var (
	firstOfJune = time.Date(2026, 6, 1, 0, 0, 0, 0, metering.MustZone(metering.DefaultZone))
	aJuneDay    = metering.Range{From: firstOfJune, To: firstOfJune.AddDate(0, 0, 1)}
)

// busyLog gives a meter with four frames of events on 1 June, a step apart.
func busyLog(step time.Duration) sim.Meter {
	meter := sim.NewMeter(1)
	for i := range 4 * asdu.EventsPerFrame {
		meter.Events = append(meter.Events, metering.Event{Record: tamperLog, SPA: 18, SPQ: 1, SPI: 1, Time: firstOfJune.Add(time.Second + time.Duration(i)*step)})
	}
	return meter
}

func (v visit) wantWholeLog() {
	v.Helper()
	events, err := v.ReadEvents(v.Context(), tamperLog, aJuneDay)
	v.check(err)
	// In December, the clock cannot tell which time a meter keeps in June.
	doubted := v.meter.Quirks.Timekeeping == sim.WinterAllYear
	sameTime := func(a, b metering.Event) bool { return a.Time.Equal(b.Time) && b.TimeInvalid == doubted }
	if want := v.line.Events(1, 1, tamperLog, aJuneDay); !slices.EqualFunc(want, events, sameTime) {
		v.Errorf("got %d events, and they are not the meter's %d", len(events), len(want))
	}
}

func TestCopyOfNoDataNeverCostsAFrameOfEvents(t *testing.T) {
	for frame := 1; frame <= 4; frame++ {
		for _, times := range []int{1, 2, 100} {
			options := sim.Options{Faults: sim.Faults{StaleNoData: frame, StaleNoDataTimes: times}}
			withMaster(t, fmt.Sprintf("frame %d, %d times", frame, times), options, busyLog(time.Minute), visit.wantWholeLog)
		}
	}
}

func TestEventsAreWholeFromAMeterWithOddLists(t *testing.T) {
	for name, quirks := range map[string]sim.Quirks{
		"cut after one frame":      {CutListsAfter: 1},
		"cut with cause 18":        {CutListsAfter: 3, CutCause: 18},
		"cut, with open ends":      {CutListsAfter: 1, ExcludeStart: true, ExcludeEnd: true},
		"cut, on winter time":      {CutListsAfter: 1, Timekeeping: sim.WinterAllYear},
		"always ended by cause 13": {EndListsWith: 13},
		"on winter time":           {Timekeeping: sim.WinterAllYear},
	} {
		meter := busyLog(20 * time.Second)
		meter.Quirks = quirks
		withMaster(t, name, sim.Options{}, meter, visit.wantWholeLog)
	}
}

func TestListThatIsCutWithinOneMinuteIsAnError(t *testing.T) {
	for frames, step := range map[int]time.Duration{1: time.Second, 3: time.Millisecond} {
		meter := busyLog(step)
		meter.Quirks.CutListsAfter = frames
		withMaster(t, fmt.Sprint(frames, " frames"), sim.Options{}, meter, func(v visit) {
			if events, err := v.ReadEvents(v.Context(), tamperLog, aJuneDay); !errors.Is(err, metering.ErrIncomplete) || len(events) > 0 {
				v.Errorf("got %d events and error %v", len(events), err)
			}
		})
	}
}

func TestClosuresAreWholeOrLeftOut(t *testing.T) {
	spring := metering.Range{From: firstOfJune.AddDate(0, -3, 0), To: firstOfJune}
	for name, test := range map[string]struct {
		quirks sim.Quirks
		whole  bool
	}{
		"always ended by cause 13": {sim.Quirks{EndListsWith: 13}, true},
		"cut after each closure":   {sim.Quirks{CutListsAfter: 7}, true},
		"cut within every second":  {sim.Quirks{CutListsAfter: 17}, true},
		"cut after the total":      {sim.Quirks{CutListsAfter: 1}, false},
		"cut after three records":  {sim.Quirks{CutListsAfter: 3}, false},
		"cut before the last":      {sim.Quirks{CutListsAfter: 6}, false},
	} {
		meter := sim.NewMeter(1)
		meter.Quirks = test.quirks
		withMaster(t, name, sim.Options{}, meter, func(v visit) {
			closures, err := v.ReadClosedBilling(v.Context(), 1, spring)
			if test.whole {
				v.check(err)
				v.same(v.line.ClosedBilling(1, 1, 1, spring), closures)
			} else if !errors.Is(err, metering.ErrIncomplete) || len(closures) > 0 {
				v.Errorf("got %d closures and error %v", len(closures), err)
			}
		})
	}
}

func TestCurveIsWholeFromAMeterThatCutsItsLists(t *testing.T) {
	quarters := metering.Curve{Period: 15, Kind: metering.Increment}
	for name, quirks := range map[string]sim.Quirks{
		"blocks":            {CutListsAfter: 2},
		"totals":            {CutListsAfter: 3, NoBlocks: true},
		"ended by cause 18": {EndListsWith: 18},
	} {
		meter := sim.NewMeter(1)
		meter.Quirks, meter.Holes = quirks, metering.Ranges{{From: firstOfJune.Add(time.Hour), To: firstOfJune.Add(3 * time.Hour)}}
		withMaster(t, name, sim.Options{}, meter, func(v visit) {
			data, err := v.ReadCurve(v.Context(), quarters, aJuneDay)
			v.check(err)
			v.same("", mismatch(v.line.Intervals(1, 1, quarters, aJuneDay), data.Intervals))
		})
	}
}

func TestCopyOfNoDataDoesNotHideAnExtraRecord(t *testing.T) {
	meter := sim.NewMeter(1)
	meter.Quirks.NoBlocks, meter.ExtraRecords = true, []time.Time{firstOfJune.Add(10*time.Hour + 37*time.Minute)}
	// The records of 00:00 to 10:00 come before it.
	withMaster(t, "hours", sim.Options{Faults: sim.Faults{StaleNoData: 12}}, meter, func(v visit) {
		data, err := v.ReadCurve(v.Context(), metering.Curve{Period: 60, Kind: metering.Increment}, aJuneDay)
		v.check(err)
		v.same([]int{23, 2}, []int{len(data.Intervals), len(data.Unplaced)})
	})
}
