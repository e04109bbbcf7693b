package tariff_test

import (
	"encoding/json"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

func FuzzCheckedCalendarGivesEveryHourAPeriod(f *testing.F) {
	for _, template := range tariff.Templates()[:2] {
		seed, _ := json.Marshal(template.Calendar)
		f.Add(seed, uint16(20_600))
	}
	const day = `[[1,1,1,1,1,1,1,1,2,2,2,2,2,2,2,2,3,3,3,3,3,3,3,9]]`
	f.Add([]byte(`{"seasons":{"direction":"import","mode":"winter_summer","day_types":`+day+`,"seasons":[{"working_day_type":1,"holiday_day_type":1},`+
		`{"working_day_type":1,"holiday_day_type":1}]},"special_days":{"days":[{"date":{"day":1},"day_type":1}],"day_types":`+day+`}}`), uint16(0))
	zone := metering.MustZone(metering.DefaultZone)
	f.Fuzz(func(t *testing.T, data []byte, first uint16) {
		var calendar metering.Calendar
		if metering.DecodeJSON(data, &calendar) != nil {
			return
		}
		checked := tariff.CheckCalendar(calendar) == nil && calendar.Seasons != nil
		contract := metering.Tariff{Seasons: calendar.Seasons, SpecialDays: calendar.SpecialDays}
		at := metering.Date(first).Start(zone)
		// This step comes to every hour of the day, and goes through a year.
		for range 72 {
			period, err := tariff.Period(contract, at)
			if err != nil && checked || err == nil && (period < 1 || period > tariff.MaxPeriod) {
				t.Fatalf("%s is in period %d, %v", at, period, err)
			}
			at = at.Add(125 * time.Hour)
		}
	})
}
