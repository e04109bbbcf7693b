package validation

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

// monday is a working day in June: under 3.0TD, P6 lasts until 08:00, and P4 follows.
var monday = time.Date(2026, 6, 8, 0, 0, 0, 0, metering.MustZone("Europe/Madrid"))

// curve gives intervals from start that import these amounts, and export nothing.
func curve(period metering.Period, start time.Time, amounts ...int64) metering.CurveReading {
	reading := metering.CurveReading{Curve: energy(period)}
	for i, amount := range amounts {
		interval := metering.Interval{End: period.Add(start, i+1)}
		interval.Set(metering.ActiveImport, metering.Value{Amount: metering.Whole(amount)})
		interval.Set(metering.ActiveExport, metering.Value{})
		interval.Set(metering.Reserve7, metering.Value{Quality: metering.QualityInvalid})
		reading.Intervals = append(reading.Intervals, interval)
	}
	return reading
}

func flagged(reading metering.CurveReading, qualities ...metering.Quality) metering.CurveReading {
	for i, quality := range qualities {
		value, _ := reading.Intervals[i].Get(metering.ActiveImport)
		reading.Intervals[i].Set(metering.ActiveImport, metering.Value{Amount: value.Amount, Quality: quality})
	}
	return reading
}

func day(curves ...metering.CurveReading) Day {
	return Day{Range: metering.DateOf(monday).Range(monday.Location()), Curves: curves, DemandPeriod: quarter}
}

func wantFindings(t *testing.T, faults []Fault, want ...string) {
	t.Helper()
	fresh, _ := Reconcile(nil, faults)
	wantSummaries(t, fresh, want...)
}

func wantSummaries(t *testing.T, findings []metering.Finding, want ...string) {
	t.Helper()
	var got []string
	for _, f := range findings {
		got = append(got, fmt.Sprintf("%s %s-%s", f.Rule, f.From.Format("15:04"), f.To.Format("15:04")))
	}
	if !slices.Equal(got, want) {
		t.Errorf("findings %q, want %q", got, want)
	}
}

func TestEveryQualityOctetIsJudgedByTheOperatingProcedure(t *testing.T) {
	for octet := range 256 {
		want := Doubtful
		if octet >= 0x80 {
			want = Invalid
		} else if octet&0xEE == 0 {
			want = Valid
		}
		if got := Classify(&flagged(curve(quarter, monday, 5), metering.Quality(octet)).Intervals[0], quarter); got != want {
			t.Errorf("quality %#x: validity %d, want %d", octet, got, want)
		}
	}
}

func TestFlaggedIntervalsMakeOneFindingForEachRun(t *testing.T) {
	wantFindings(t, day(flagged(curve(quarter, monday, 1, 1, 1, 1, 1, 1), 0x04, 0x04, 0x10, 0x04, 0x02, 0x82)).Faults(),
		"doubtful_quality 00:00-00:30", "doubtful_quality 00:45-01:00", "doubtful_quality 01:00-01:15", "invalid_quality 01:15-01:30")
}

func TestNegativeAndImpossibleValuesAreFound(t *testing.T) {
	wantFindings(t, day(curve(quarter, monday, -1, 500_000, 500_001)).Faults(), "negative_value 00:00-00:15", "impossible_value 00:30-00:45")
	registers := flagged(curve(hour, monday, 9_000_000, 8_999_999, 9_000_005, 3), 0, 0, 0, metering.QualityOverflow)
	registers.Curve.Kind = metering.Absolute
	wantFindings(t, day(registers).Faults(), "impossible_value 01:00-02:00", "doubtful_quality 03:00-04:00")
}

func TestDemandIsHeldToThePowerOfItsTariffPeriod(t *testing.T) {
	template, _ := tariff.Template("3.0TD-peninsula")
	d := day(curve(quarter, monday.Add(7*time.Hour+30*time.Minute), 50, 50, 50, 25, 26))
	wantFindings(t, d.Faults())
	d.Site.ContractedKW = []float64{100, 100, 100, 100, 100, 200}
	wantFindings(t, d.Faults())
	d.Tariff = new(template.Tariff())
	wantFindings(t, d.Faults(), "excess_demand 08:00-08:15", "excess_demand 08:30-08:45")
	d.Site.ReverseWired = true
	wantFindings(t, d.Faults())
}

func TestQuartersMustAddUpToTheirHourWithinRounding(t *testing.T) {
	quarters := curve(quarter, monday, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5)
	quarters.Intervals = slices.Delete(quarters.Intervals, 9, 10)
	hours := flagged(curve(hour, monday, 22, 23, 99, 99, 17), 0, 0, 0, metering.QualityInvalid)
	wantFindings(t, day(quarters, hours).Faults(), "invalid_quality 03:00-04:00", "quarters_mismatch 01:00-02:00", "quarters_mismatch 04:00-05:00")
}

func TestFindingStandsWhileItHoldsAndCoversNothingNew(t *testing.T) {
	stored, _ := Reconcile(nil, day(flagged(curve(quarter, monday, 1, 1), 4, 4)).Faults())
	stored[0].ID = 7
	fresh, resolved := Reconcile(stored, day(flagged(curve(quarter, monday, 1, 1, 1), 4, 4, 4)).Faults())
	if wantSummaries(t, fresh, "doubtful_quality 00:30-00:45"); resolved != nil {
		t.Errorf("resolved %v while it holds", resolved)
	}
	fresh, resolved = Reconcile(stored, day(flagged(curve(quarter, monday, 1, 1), 0, 4)).Faults())
	if wantSummaries(t, fresh, "doubtful_quality 00:15-00:30"); !slices.Equal(resolved, []int64{7}) {
		t.Errorf("resolved %v, want 7", resolved)
	}
}

func TestCurveMustAddUpToItsClosure(t *testing.T) {
	whole := curve(hour, monday, 1000, 1000, 1000)
	for name, c := range map[string]struct {
		minutes   time.Duration
		billed    metering.BillingEnergy
		direction string
		curve     metering.CurveReading
		faulty    bool
	}{
		"within rounding":         {180, metering.BillingEnergy{Increment: metering.Whole(3002)}, "import", whole, false},
		"beyond rounding":         {180, metering.BillingEnergy{Increment: metering.Whole(3003)}, "import", whole, true},
		"billed in MWh":           {180, metering.BillingEnergy{Increment: metering.Whole(4000), Quality: 1}, "import", whole, false},
		"closed in an interval":   {150, metering.BillingEnergy{Increment: metering.Whole(2400)}, "import", whole, false},
		"less than its sure part": {150, metering.BillingEnergy{Increment: metering.Whole(1900)}, "import", whole, true},
		"the other direction":     {180, metering.BillingEnergy{Increment: metering.Whole(3000)}, "export", whole, true},
		"either direction":        {180, metering.BillingEnergy{}, "", whole, false},
		"neither direction":       {180, metering.BillingEnergy{Increment: metering.Whole(70)}, "", whole, true},
		"a curve with a gap":      {180, metering.BillingEnergy{Increment: metering.Whole(3000)}, "import", curve(hour, monday, 1000, 1000), false},
		"an invalid interval":     {180, metering.BillingEnergy{Increment: metering.Whole(3000)}, "import", flagged(curve(hour, monday, 0, 1000, 1000), 0x80), false},
	} {
		closure := Closure{Direction: c.direction, Curves: []metering.CurveReading{c.curve}, Billing: metering.Billing{
			Start: monday, End: monday.Add(c.minutes * time.Minute), Periods: []metering.BillingPeriod{{Active: c.billed}, {TariffPeriod: 6, Active: c.billed}},
		}}
		if faults := closure.Faults(); (len(faults) == 1 && faults[0].Rule == metering.RuleClosureMismatch) != c.faulty {
			t.Errorf("%s: faults %v", name, faults)
		}
	}
}

func TestClosureShowsExcessByTheStatedPowerOrElseByItsOwnCount(t *testing.T) {
	closure := Closure{Billing: metering.Billing{Contract: 1, Start: monday, End: monday.Add(time.Hour), Periods: []metering.BillingPeriod{
		{TariffPeriod: 0},
		{TariffPeriod: 1, MaxDemand: metering.MaxDemand{Value: metering.Whole(120)}, Excess: metering.BillingValue{Value: metering.Whole(20)}},
		{TariffPeriod: 2, MaxDemand: metering.MaxDemand{Value: metering.Whole(140)}, Excess: metering.BillingValue{Value: metering.Whole(9), Quality: 0x80}},
	}}}
	wantFindings(t, closure.Faults(), "excess_demand 00:00-01:00")
	closure.Site.ContractedKW = []float64{120, 140}
	wantFindings(t, closure.Faults())
	closure.Site.ContractedKW = []float64{119}
	wantFindings(t, closure.Faults(), "excess_demand 00:00-01:00", "excess_demand 00:00-01:00")
}

func BenchmarkSoundDay(b *testing.B) {
	d := day(curve(quarter, monday, slices.Repeat([]int64{5}, 96)...), curve(hour, monday, slices.Repeat([]int64{20}, 24)...))
	for b.Loop() {
		if faults := d.Faults(); len(faults) > 0 {
			b.Fatal(faults)
		}
	}
}

// inWh takes a curve's amounts as Wh.
func inWh(reading metering.CurveReading) metering.CurveReading {
	for i := range reading.Intervals {
		value, _ := reading.Intervals[i].Get(metering.ActiveImport)
		value.Amount.Scale = -3
		reading.Intervals[i].Set(metering.ActiveImport, value)
	}
	return reading
}

// With the tolerance of whole kWh, a household's whole day would pass for rounding.
func TestRoundingIsInTheMetersOwnStep(t *testing.T) {
	quarters := inWh(curve(quarter, monday, 100, 100, 100, 100, 100, 100, 100, 100))
	faults := day(quarters, inWh(curve(hour, monday, 402, 403))).Faults()
	wantFindings(t, faults, "quarters_mismatch 01:00-02:00")
	if want := "active_import is 0.403 in the hour, and its quarters add up to 0.4"; faults[0].Message != want {
		t.Errorf("the message is %q", faults[0].Message)
	}

	lump := inWh(curve(quarter, monday, 100, 100, 0, 0, 0, 400, 100, 100))
	lump.Intervals = slices.Delete(lump.Intervals, 2, 5)
	wantFindings(t, day(lump).Faults(), "irregular_period 01:15-01:30")
}

func TestEveryEnergyCountsForValidityAndNoOtherQuantity(t *testing.T) {
	for channel, want := range map[metering.Channel]Validity{
		metering.ReactiveImport: Invalid, metering.ActiveImport.OfPhase(2): Invalid, metering.Voltage: Valid, metering.PowerFactor: Valid,
	} {
		interval := curve(quarter, monday, 5).Intervals[0]
		interval.Set(channel, metering.Value{Amount: metering.Whole(-1)})
		if got := Classify(&interval, quarter); got != want {
			t.Errorf("a negative %s gives %d, want %d", channel, got, want)
		}
	}
}
