package metering

import (
	"strings"
	"testing"
	"time"
)

func storedMeter(removed bool) *Meter {
	meter := NewMeter("m", time.Unix(1, 0))
	meter.Name, meter.TimeZone, meter.Serial, meter.Boundary, meter.Side = "Bakery", "Atlantic/Canary", "A", "customer", "network"
	if removed {
		meter.RemovedAt = time.Unix(2, 0)
	}
	return &meter
}

func TestEditKeepsWhatItLeavesOut(t *testing.T) {
	whole := MeterInput{ID: "m", Line: new("tcp://127.0.0.1:4001"), LinkAddress: new(uint16(1)), ReadKey: new(Key(1))}
	rename := MeterInput{ID: "m", Name: new("Mill")}
	for name, c := range map[string]struct {
		stored *Meter
		in     MeterInput
		want   string
	}{
		"a new meter takes the defaults":                   {nil, whole, "|Europe/Madrid||"},
		"a new meter needs a line":                         {nil, rename, "refused for line"},
		"a change keeps the rest":                          {storedMeter(false), rename, "Mill|Atlantic/Canary|A|customer"},
		"a deleted meter keeps only its readings' meaning": {storedMeter(true), whole, "|Atlantic/Canary||customer"},
		"a deleted meter needs a line again":               {storedMeter(true), rename, "refused for line"},
	} {
		meter, err := (Drivers{}).Edited(c.stored, c.in, time.Unix(3, 0))
		got := strings.Join([]string{meter.Name, meter.TimeZone, meter.Serial, meter.Boundary}, "|")
		if err != nil {
			got = "refused for " + AsError(err).Field
		}
		if got != c.want || !meter.RemovedAt.IsZero() {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestImportedRowGivesWayToALaterEdit(t *testing.T) {
	row := MeterInput{ID: "m", Name: new("Mill"), Side: new("customer")}
	if _, applies := (Drivers{}).EditedLate(storedMeter(true), row, time.Unix(3, 0)); applies {
		t.Error("the row brought back a meter that was deleted since")
	}
	generator := storedMeter(false)
	generator.Boundary, generator.Side = "generation", ""
	if meter, applies := (Drivers{}).EditedLate(generator, row, time.Unix(3, 0)); !applies || meter.Name != "Mill" || meter.Side != "" {
		t.Errorf("with another boundary since, the row gave %+v", meter)
	}
}

func TestEffectsOfAChange(t *testing.T) {
	for name, c := range map[string]struct {
		removed bool
		in      MeterInput
		want    ChangeEffects
	}{
		"name":        {in: MeterInput{Name: new("Mill")}},
		"key":         {in: MeterInput{ReadKey: new(Key(2))}, want: ChangeEffects{RestartsCollection: true}},
		"summer time": {in: MeterInput{SummerTime: new(OfficialTime)}, want: ChangeEffects{RestartsCollection: true, MovesTimes: true}},
		"zone":        {in: MeterInput{TimeZone: new("UTC")}, want: ChangeEffects{RestartsCollection: true, MovesTimes: true, WithdrawsReadings: true}},
		"protocol":    {in: MeterInput{Protocol: new("other")}, want: ChangeEffects{RestartsCollection: true, ResetsEquipment: true}},
		"saved again": {removed: true, want: ChangeEffects{ResetsEquipment: true}},
	} {
		if got := EffectsOfChange(*storedMeter(c.removed), storedMeter(false).Apply(c.in)); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
