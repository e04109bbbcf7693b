package sim

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

// latentYear is when the profile's latent contract takes over.
const latentYear = 2040

// tariffs gives the contracts in use. The profile's are made when asked for, to keep a meter small.
func (m Meter) tariffs() []metering.Tariff {
	if m.Tariffs != nil {
		return m.Tariffs
	}
	since := time.Date(2021, time.June, 1, 0, 0, 0, 0, m.Zone)
	activation := time.Date(latentYear, time.January, 1, 0, 0, 0, 0, m.Zone)
	seasons := func(table metering.Seasons, from time.Time) *metering.Seasons {
		table.Activation = from
		return &table
	}
	powers := func(periods int, least float64, from time.Time) *metering.ContractedPowers {
		table := &metering.ContractedPowers{Time: from}
		for i := range periods {
			kW := m.load().ratedKW() * least * (1 + 0.04*float64(i))
			table.Periods = append(table.Periods, metering.ContractedPower{TariffPeriod: i + 1, Raw: int64(kW) + 1})
		}
		return table
	}
	share := 0.88
	if m.Profile == PV {
		share = 0.02
	}
	return []metering.Tariff{
		{Contract: 1, InUse: true, ClosingDay: "1", Seasons: seasons(sixPeriods, since), Holidays: nationalHolidays,
			Powers: powers(6, share, since)},
		{Contract: 2, InUse: true, ClosingDay: "15", Seasons: seasons(threePeriods, since), Holidays: nationalHolidays,
			Powers: powers(3, share, since), SpecialDays: yearEnd},
		{Contract: 3, InUse: true, ClosingDay: "1", Seasons: seasons(exportPeriods, since)},
		{
			Contract: 1, Latent: true, InUse: true, ClosingDay: "last", Activation: activation,
			Seasons: seasons(sixPeriods, activation), Holidays: nationalHolidays, Powers: powers(6, share*1.1, activation),
		},
	}
}

// contract gives one contract, and whether it is in use.
func (m Meter) contract(number int, latent bool) (metering.Tariff, bool) {
	for _, t := range m.tariffs() {
		if t.Contract == number && t.Latent == latent {
			t.InUse = true
			return t, true
		}
	}
	return metering.Tariff{}, false
}

// dayType reads 24 digits.
func dayType(digits string) (hours metering.DayType) {
	for hour := range hours {
		hours[hour] = int(digits[hour] - '0')
	}
	return hours
}

// sixPeriods is the calendar of 3.0TD and 6.xTD on the peninsula.
var sixPeriods = func() metering.Seasons {
	table := metering.Seasons{Direction: "import", Mode: "yearly", DayTypes: []metering.DayType{
		dayType("666666662111112222111122"), dayType("666666663222223333222233"), dayType("666666664333334444333344"),
		dayType("666666665444445555444455"), dayType("666666666666666666666666"),
	}}
	for _, s := range [][2]int{{1, 1}, {3, 2}, {4, 4}, {6, 3}, {7, 1}, {8, 3}, {10, 4}, {11, 2}, {12, 1}} {
		table.Seasons = append(table.Seasons, metering.Season{Month: s[0], Day: 1, WorkingDayType: s[1], HolidayDayType: 5})
	}
	return table
}()

var (
	threePeriods = metering.Seasons{
		Direction: "import", Mode: "winter_summer",
		Seasons: []metering.Season{{WorkingDayType: 1, HolidayDayType: 3}, {WorkingDayType: 2, HolidayDayType: 3}},
		DayTypes: []metering.DayType{dayType("333333332222222221111112"), dayType("333333332211111122222222"),
			dayType("333333333333333333222222")},
	}
	yearEnd = &metering.SpecialDays{
		Days: []metering.SpecialDay{
			{Date: metering.DatePattern{Month: 12, Day: 24}, DayType: 1}, {Date: metering.DatePattern{Month: 12, Day: 31},
				DayType: 1},
		},
		DayTypes: []metering.DayType{dayType("333333332222223333333333")},
	}
	exportPeriods = metering.Seasons{
		Direction: "export", Mode: "yearly",
		Seasons:  []metering.Season{{Month: 1, Day: 1, WorkingDayType: 1, HolidayDayType: 1}},
		DayTypes: []metering.DayType{dayType("222222222221111111111222")},
	}
)

func checkTariff(t metering.Tariff) error {
	if t.Contract < 1 || t.Contract > metering.Contracts {
		return errors.New("contracts are numbered 1 to 3")
	}
	if day, _ := strconv.Atoi(t.ClosingDay); (day < 1 || day > 28) && t.ClosingDay != "last" && t.ClosingDay != "none" &&
		t.ClosingDay != "" {
		return fmt.Errorf("the closing day is %q; use 1 to 28, last or none", t.ClosingDay)
	}
	if t.Seasons == nil && t.Latent {
		return nil
	}
	if t.Seasons == nil {
		return errors.New("it has no seasons")
	}
	if len(t.Seasons.Seasons) > 12 || len(t.Seasons.DayTypes) > 10 || len(t.Holidays) > 49 ||
		t.SpecialDays != nil && (len(t.SpecialDays.Days) > 20 || len(t.SpecialDays.DayTypes) > 10) ||
		t.Powers != nil && len(t.Powers.Periods) > tariff.MaxPeriod {
		return errors.New("a meter holds at most 12 seasons, 20 special days, 10 day types for each, 49 holidays and 9 powers")
	}
	// A leap year's days reach every season.
	for day := range 366 {
		if _, err := tariff.DayType(t, time.Date(2024, time.January, 1+day, 0, 0, 0, 0, time.UTC)); err != nil {
			return err
		}
	}
	return nil
}
