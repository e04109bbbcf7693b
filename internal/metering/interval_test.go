package metering

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
)

var demandNow = OBISChannel([6]byte{1, 0, 1, 7, 0, 255}, KW)

func wh(digits int64) Value { return Value{Amount: Decimal{digits, -3}} }

func TestChannelsHaveANameAUnitAndAnOpposite(t *testing.T) {
	for channel, want := range map[Channel]string{
		ActiveImport:              "active_import kWh active_export",
		ReactiveQ2:                "reactive_q2 kvarh reactive_q4",
		ReactiveExport:            "reactive_export kvarh reactive_import",
		ApparentImport.OfPhase(2): "apparent_import_l2 kVAh apparent_export_l2",
		Voltage.OfPhase(1):        "voltage_l1 V voltage_l1",
		Frequency.OfPhase(3):      "frequency_l3 Hz frequency_l3",
		PowerFactor:               "power_factor  power_factor",
		demandNow:                 "1-0:1.7.0 kW 1-0:2.7.0",
		OBISChannel([6]byte{1, 0, 45, 29, 0, 3}, Kvarh):   "1-0:45.29.0*3 kvarh 1-0:47.29.0*3",
		OBISChannel([6]byte{1, 0, 81, 7, 0, 255}, NoUnit): "1-0:81.7.0  1-0:81.7.0",
		OBISChannel([6]byte{0, 0, 1, 0, 0, 255}, NoUnit):  "0-0:1.0.0  0-0:1.0.0",
	} {
		read, err := parseChannel(channel.String(), channel.Unit().String())
		if got := fmt.Sprint(channel, channel.Unit(), channel.Opposite()); got != want || read != channel || err != nil {
			t.Errorf("got %q, want %q; read back as %s, %v", got, want, read, err)
		}
	}
}

func TestOnlyAWholeIntervalFillsValues(t *testing.T) {
	end := time.Date(2026, 6, 1, 1, 0, 0, 0, MustZone(DefaultZone))
	whole, household, inKWh := Interval{End: end}, Interval{End: end, Status: 9}, Interval{End: end}
	whole.SetWhole(ReactiveQ4, 0, 0)
	whole.SetWhole(ActiveImport, -5, QualityInvalid)
	household.Set(demandNow, wh(1400))
	household.Set(Voltage.OfPhase(1), Value{Decimal{2297, -1}, QualityClockStepped})
	household.Set(ActiveImport, wh(350))
	inKWh.Set(ActiveImport, Value{Amount: Whole(2)})
	for want, interval := range map[string]Interval{
		`"values":{"active_import":-5,"reactive_q4":0},"measures":{"active_import":-5,"reactive_q4":0},` +
			`"quality":{"active_import":128,"reactive_q4":0}`: whole,
		`"values":{},"measures":{"active_import":0.35,"voltage_l1":229.7,"1-0:1.7.0":1.4},` +
			`"quality":{"active_import":0,"voltage_l1":64,"1-0:1.7.0":0},"status":9,"units":{"1-0:1.7.0":"kW"}`: household,
		`"values":{},"measures":{"active_import":2},"quality":{"active_import":0}`: inKWh,
	} {
		got, err := json.Marshal(interval)
		if want = `{"end":"2026-06-01T01:00:00+02:00",` + want + "}"; string(got) != want || err != nil {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
		var read Interval
		if err := json.Unmarshal(got, &read); err != nil || !read.Equal(interval) || read.IsWhole() != interval.IsWhole() {
			t.Errorf("%s was read as %+v, %v", got, read, err)
		}
	}
}

func TestResultOfFormat5GainsMeasures(t *testing.T) {
	const old = `{"unplaced":[{"values":{"active_import":3},"quality":{"active_import":0}}]}`
	const want = `{"unplaced":[{"values":{"active_import":3},"measures":{"active_import":3},"quality":{"active_import":0}}]}`
	if got := WithMeasures(WithMeasures([]byte(old))); string(got) != want {
		t.Errorf("got %s", got)
	}
}

func TestChangingACopyLeavesTheIntervalAlone(t *testing.T) {
	var original Interval
	original.Set(Voltage, wh(1))
	original.Set(Frequency, wh(2))
	changed := original
	changed.Set(Voltage, wh(3))
	changed.Set(Current, wh(4))
	if got, _ := json.Marshal(original); !strings.Contains(string(got), `"measures":{"voltage":0.001,"frequency":0.002}`) || changed.Equal(original) {
		t.Errorf("the original became %s", got)
	}
}

func TestFiguresAreRoundedOnceWithTheirMeasuresBeside(t *testing.T) {
	for want, energy := range map[string]BillingEnergy{
		`{"absolute":120,"increment":7,"quality":2,"measures":{"absolute":120,"increment":7}}`:         {Whole(120), Whole(7), 2},
		`{"absolute":121,"increment":0,"quality":0,"measures":{"absolute":120.500,"increment":0.499}}`: {Decimal{120500, -3}, Decimal{499, -3}, 0},
	} {
		got, err := json.Marshal(energy)
		var read BillingEnergy
		if err != nil || string(got) != want || json.Unmarshal(got, &read) != nil || read != energy {
			t.Errorf("got %s, %v, and read it as %+v\nwant %s", got, err, read, want)
		}
	}
}

func TestStoredBillingKeepsOnlyTheMeasuresWithDecimals(t *testing.T) {
	billing := Billing{Periods: []BillingPeriod{{
		Active: BillingEnergy{Absolute: Whole(120), Increment: Whole(7)}, Inductive: BillingEnergy{Absolute: Decimal{2000, -3}},
	}}}
	const want = `"active":{"absolute":120,"increment":7,"quality":0},` +
		`"reactive_inductive":{"absolute":2,"increment":0,"quality":0,"measures":{"absolute":2.000,"increment":0}},`
	var read Billing
	stored := billing.StoredForm()
	if err := json.Unmarshal([]byte(stored), &read); err != nil || !read.SameFigures(billing) || !strings.Contains(stored, want) {
		t.Errorf("stored as %s, and read as %+v, %v", stored, read, err)
	}
}

func TestDifferencesLeaveAGapAndNeverALump(t *testing.T) {
	const missing = -1
	for name, c := range map[string]struct {
		registers []int64
		want      string
	}{
		"steady":                {[]int64{1000, 1350, 1350, 1391}, "1:0.35 2:0 3:0.041"},
		"a reading is missing":  {[]int64{1000, missing, 1700, 1800}, "3:0.1"},
		"the register is reset": {[]int64{9000, 0, 200, 450}, "2:0.2 3:0.25"},
		"one bad reading":       {[]int64{9000, 0, 9400, 9500}, "3:0.1"},
		"only one reading":      {[]int64{1000}, ""},
	} {
		var registers []Interval
		for hour, digits := range c.registers {
			if digits != missing {
				registers = append(registers, Interval{End: time.Unix(int64(hour)*3600, 0)})
				registers[len(registers)-1].Set(ActiveImport, wh(digits))
				registers[len(registers)-1].Set(Voltage, wh(230_000-int64(hour)))
			}
		}
		var got []string
		for _, interval := range Differences(60, registers) {
			hour := interval.End.Unix() / 3600
			energy, _ := interval.Get(ActiveImport)
			got = append(got, fmt.Sprint(hour, ":", energy.Amount))
			if volts, _ := interval.Get(Voltage); volts != wh(230_000-hour) {
				t.Errorf("%s: the voltage became %s", name, volts.Amount)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}

func TestCheckRefusesWhatCouldNotBeGivenBack(t *testing.T) {
	for name, spoil := range map[string]func(*Interval){
		"":                   func(*Interval) {},
		"an end in a minute": func(i *Interval) { i.End = i.End.Add(time.Second) },
		"a 17th channel":     func(i *Interval) { i.Set(demandNow, wh(1)) },
		"too many digits":    func(i *Interval) { i.Set(Voltage, Value{Amount: Decimal{1, 19}}) },
		"too many decimals":  func(i *Interval) { i.Set(Voltage, Value{Amount: Decimal{1, -19}}) },
	} {
		interval := Interval{End: time.Unix(900, 0)}
		for channel := range Frequency + 1 {
			interval.Set(channel, wh(1))
		}
		if spoil(&interval); (interval.check() == nil) != (name == "") {
			t.Errorf("%q: %v", name, interval.check())
		}
	}
}
