package validation

import (
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
)

// absent marks an interval that sparse leaves out.
const absent = -1

func sparse(period metering.Period, amounts ...int64) metering.CurveReading {
	reading := curve(period, monday, amounts...)
	reading.Intervals = slices.DeleteFunc(reading.Intervals, func(i metering.Interval) bool {
		value, _ := i.Get(metering.ActiveImport)
		return value.Amount.Round() == absent
	})
	return reading
}

func registers(period metering.Period, start time.Time, amounts ...int64) metering.CurveReading {
	reading := curve(period, start, amounts...)
	reading.Curve.Kind = metering.Absolute
	return reading
}

func TestIntervalAfterAGapIsDoubtedOnlyIfItSeemsToHoldTheGap(t *testing.T) {
	const lump = "irregular_period 01:45-02:00"
	for name, test := range map[string]struct {
		quarters, hours []int64
		want            []string
	}{
		"an hour as a quarter":             {[]int64{15, 15, 15, 15, absent, absent, absent, 60, 15}, nil, []string{lump}},
		"a half as a quarter":              {[]int64{15, 15, 15, 15, 15, 15, absent, 30, 15}, nil, []string{lump}},
		"an hour under a varying load":     {[]int64{15, 45, 20, 30, absent, absent, absent, 106, 44}, nil, []string{lump}},
		"a plain gap":                      {[]int64{15, 15, 15, 15, absent, absent, absent, 17, 15}, nil, nil},
		"a rise during the gap":            {[]int64{15, 15, 15, 15, absent, absent, absent, 90, 88}, nil, nil},
		"a peak that the hour bears out":   {[]int64{15, 15, 15, 15, absent, absent, absent, 60, 15}, []int64{60, 105}, nil},
		"a quiet hour that leaves no rest": {[]int64{15, 15, 15, 15, absent, absent, absent, 16, 15}, []int64{60, 16}, []string{lump}},
		"an hour of a small load":          {[]int64{1, 1, 1, 1, absent, absent, absent, 4, 1}, []int64{4, 4}, []string{lump}},
		"a plain gap in a small load":      {[]int64{1, 2, 1, 2, 1, 2, absent, 2, 1}, []int64{6, 6}, nil},
		"two hours as the load falls": {[]int64{15, 15, 15, 15, absent, absent, absent, 20, absent, absent, absent, 20, 15}, nil,
			[]string{lump, "irregular_period 02:45-03:00"}},
		"a gap in the hours alone":          {[]int64{5, 5, 5, 5, 5, 5, 5, 5, 30, 30, 30, 30}, []int64{20, absent, 120}, nil},
		"parts that already pass the whole": {[]int64{15, 15, 15, 15, 40, 40}, []int64{60, 60}, []string{"quarters_mismatch 01:00-02:00"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantFindings(t, day(sparse(quarter, test.quarters...), sparse(hour, test.hours...)).Faults(), test.want...)
		})
	}
}

func TestGapReachesBackIntoTheDayBefore(t *testing.T) {
	d := day(curve(hour, monday, 180, 60, 60))
	wantFindings(t, d.Faults())
	d.DayBefore = []metering.CurveReading{curve(hour, monday.Add(-3*time.Hour), 60)}
	wantFindings(t, d.Faults(), "irregular_period 00:00-01:00")
}

func TestCurveMustMatchEveryOtherCurveAndTheRegisters(t *testing.T) {
	hours := curve(hour, monday, slices.Repeat([]int64{60}, 24)...)
	wantFindings(t, day(hours, curve(30, monday, 30, 31, 30, 40)).Faults(), "quarters_mismatch 01:00-02:00")
	wantFindings(t, day(hours, registers(hour, monday, 1000, 1061, 1150)).Faults(), "register_mismatch 02:00-03:00")
	wantFindings(t, day(hours, curve(metering.Daily, monday, 1452)).Faults())

	d := day(hours, registers(metering.Daily, monday, 11477))
	d.DayBefore = []metering.CurveReading{registers(metering.Daily, monday.AddDate(0, 0, -1), 10000)}
	wantFindings(t, d.Faults(), "register_mismatch 00:00-00:00")
	d.Swaps = metering.Swaps{{OldLastAnswer: monday.Add(-time.Hour), NewFirstAnswer: monday.Add(time.Hour)}}
	wantFindings(t, d.Faults())
}

func TestClosuresPeriodsMustAddUpToItsTotal(t *testing.T) {
	closure := func(amounts ...int64) Closure {
		c := Closure{Billing: metering.Billing{Start: monday, End: monday.Add(time.Hour)}}
		for period, amount := range amounts {
			c.Periods = append(c.Periods, metering.BillingPeriod{TariffPeriod: period, Active: metering.BillingEnergy{Increment: metering.Whole(amount)}})
		}
		return c
	}
	wantFindings(t, closure(2100, 100, 200).Faults(), "closure_incomplete 00:00-01:00")
	wantFindings(t, closure(2100, 100, 200, 300, 400, 500, 597).Faults())
}

func TestFirmnessFollowsTheFindings(t *testing.T) {
	const open, accepted = metering.FindingOpen, metering.FindingAccepted
	interval := curve(quarter, monday, 15).Intervals[0]
	for _, test := range []struct {
		rule   metering.Rule
		period metering.Period
		status string
		firm   bool
	}{
		{metering.RuleQuartersMismatch, hour, accepted, false},
		{metering.RuleSummerTime, quarter, accepted, false},
		{metering.RuleSwapUndated, quarter, accepted, false},
		{metering.RuleClosureMismatch, quarter, open, false},
		{metering.RuleClosureMismatch, quarter, accepted, true},
		{metering.RuleClosureMismatch, hour, open, true},
		{metering.RuleClockDrift, quarter, open, false},
		{metering.RuleExcessDemand, quarter, open, true},
		{metering.RuleValueChanged, quarter, open, true},
	} {
		finding := metering.Finding{Rule: test.rule, Period: test.period, Kind: metering.Increment, Status: test.status, Range: hour.Span(monday.Add(time.Hour))}
		if firm := NewFirmness(quarter, []metering.Finding{finding}).Firm(&interval); firm != test.firm {
			t.Errorf("%+v: firm is %t", test, firm)
		}
	}
}

func TestChangeOfHabitDoubtsWhatItMoves(t *testing.T) {
	const unknown, misplaced = metering.DoubtHabitUnknown, metering.DoubtMisplaced
	for name, test := range map[string]struct {
		change    HabitChange
		checked   bool
		had, want metering.DoubtCause
	}{
		"a guess that was right":          {HabitChange{From: metering.HabitUnknown, To: metering.AsStamped}, true, unknown, ""},
		"a guess that winter time proves": {HabitChange{From: metering.HabitUnknown, To: metering.WinterAllYear}, true, unknown, ""},
		"a guess that was wrong":          {HabitChange{From: metering.HabitUnknown, To: metering.OfficialTime}, true, unknown, misplaced},
		"stamps that agreed":              {HabitChange{To: metering.OfficialTime}, true, "", ""},
		"unchecked, now in doubt":         {HabitChange{To: metering.HabitUnknown}, false, "", unknown},
		"unchecked, now an hour out":      {HabitChange{To: metering.OfficialTime}, false, "", misplaced},
		"unchecked, in the other season":  {HabitChange{To: metering.OfficialTime, InWinter: true}, false, "", ""},
		"an operator's second thought":    {HabitChange{From: metering.OfficialTime, To: metering.AsStamped}, true, "", misplaced},
	} {
		stored := curve(hour, monday, 60)
		if test.had != "" {
			stored.Doubts = stored.Doubts.Add(test.had, hour.Span(stored.Intervals[0].End))
		}
		var got metering.DoubtCause
		doubts, _ := test.change.Doubts(stored, test.checked)
		for _, doubt := range doubts {
			got += doubt.Cause
		}
		if got != test.want {
			t.Errorf("%s: doubts %q, want %q", name, got, test.want)
		}
	}
}
