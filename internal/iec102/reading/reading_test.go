package reading_test

import (
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

var madrid = metering.Meter{TimeZone: "Europe/Madrid"}.Zone()

func TestEventsThatOtherReadersMisname(t *testing.T) {
	for want, event := range map[string]asdu.Event{
		"Supply lost, or under its limit":                {SPA: 3},
		"Parameters of contract II changed":              {SPA: 15, SPQ: 22},
		"Unknown event: SPA 16, SPQ 22, SPI 0":           {SPA: 16, SPQ: 22},
		"Holidays of contract II changed":                {SPA: 15, SPQ: 28},
		"GPS link lost":                                  {SPA: 18, SPQ: 4, SPI: 1},
		"Internal fault, manufacturer's code 77":         {SPA: 19, SPQ: 77},
		"Activation date of latent contract III changed": {SPA: 130, SPQ: 56},
	} {
		if got := reading.Event(event, 132, madrid).Description; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestClockChangesGoByPositionWithEitherHour(t *testing.T) {
	for _, hour := range []uint8{2, 3} {
		for _, summer := range []bool{false, true} {
			got := reading.ClockChanges(asdu.ClockChanges{
				ToSummer: asdu.Time{Year: 26, Month: 3, Day: 29, Hour: hour, Summer: summer},
				ToWinter: asdu.Time{Year: 26, Month: 10, Day: 25, Hour: hour, Summer: summer},
			}, madrid)
			if !got.ToSummer.Equal(time.Date(2026, 3, 29, 1, 0, 0, 0, time.UTC)) || !got.ToWinter.Equal(time.Date(2026, 10, 25, 1, 0, 0, 0, time.UTC)) {
				t.Errorf("hour %d, summer %t: got %+v", hour, summer, got)
			}
		}
	}
}

func TestImpossibleOrFlaggedTariffDateIsShownAsInvalid(t *testing.T) {
	for date, invalid := range map[asdu.Time]bool{
		{Month: 2, Day: 29, Year: 26, Wildcards: asdu.AnyYear}: false,
		{Month: 2, Day: 29, Year: 26}:                          true,
		{Month: 1, Day: 6, Year: 26, Invalid: true}:            true,
	} {
		if got := reading.Tariff(134, asdu.Tariff{}, asdu.Holidays{date}, asdu.Powers{}, madrid); got.TimeInvalid != invalid {
			t.Errorf("%+v gives %+v", date, got)
		}
	}
}
