package chart

import (
	"math"
	"testing"

	"headend/internal/metering"
)

func TestALineBreaksAtAnUnknownPointAndNotAtZero(t *testing.T) {
	line, area := Steps([]Point{{10, true}, {0, true}, {}, {5, true}}, 10)
	if want := "M0.000 0.00V0.00H25.000V100.00H50.000M75.000 50.00V50.00H100.000"; line != want {
		t.Errorf("the line is %s", line)
	}
	if want := "M0.000 100V0.00H25.000V100.00H50.000V100ZM75.000 100V50.00H100.000V100Z"; area != want {
		t.Errorf("the area is %s", area)
	}
}

func TestTheScaleEndsOnARoundAmountAboveTheHighest(t *testing.T) {
	for highest, top := range map[float64]float64{0: 1, 5: 5, 7: 8, 23: 25, 340: 400, 4e9: 4e9} {
		if levels := Levels(highest, 1); levels[len(levels)-1] != (Level{0, top}) || levels[0] != (Level{100, 0}) {
			t.Errorf("%v gives %v", highest, levels)
		}
	}
}

func TestTicksFollowTheClockOnADayOf25Hours(t *testing.T) {
	day, _ := metering.ParseDate("2026-10-25")
	zone := metering.MustZone("Europe/Madrid")
	ticks := Ticks(metering.Range{From: day.Start(zone), To: (day + 1).Start(zone)})
	if len(ticks) != 8 || ticks[1].Label != "03:00" || ticks[1].X != 16 {
		t.Errorf("got %v", ticks)
	}
}

func TestAHouseholdsScaleHasDecimals(t *testing.T) {
	if levels := Levels(0.35, 0.001); len(levels) != 5 || math.Abs(levels[4].Amount-0.4) > 1e-9 {
		t.Errorf("0.35 gives %v", levels)
	}
}
