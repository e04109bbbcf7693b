package sim

import (
	"math"
	"slices"
	"sync"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Profile is the kind of site that a meter measures.
type Profile string

// The profiles.
const (
	Shop    Profile = "shop"
	Factory Profile = "factory"
	PV      Profile = "pv"
	// Steady imports 60 kW and 12 kvar at all times, so that a wrong value is plain to see.
	Steady Profile = "steady"
)

// Meters hold data for the years that a time tag can carry. Their registers
// began to count earlier, so none is near zero.
const (
	countingSince metering.Date = 7305  // 1990-01-01
	firstDate     metering.Date = 10592 // 1999-01-01
	lastDate      metering.Date = 47117 // 2099-01-01
)

// A site has a main flow of energy, and a small one while that is at rest.
const (
	working = iota
	resting
	flows
)

// site is what all meters of one profile share.
type site struct {
	leastKW, mostKW float64
	// steady is a site that always runs at its rated power, and has no use for hours or noise.
	steady bool
	// fullHours gives a day's main flow, in hours at the rated power.
	fullHours func(day time.Time) float64
	// cumulative sums fullHours up to each date, which makes a register cheap for any date.
	cumulative func() []float64
	// dayNoise and hourNoise are how far a day or an hour strays from the usual.
	dayNoise, hourNoise float64
	channels            []channelShare
	// open and closed give the load at each hour, in percent; a PV plant has neither.
	open, closed *[24]float64
	closedOn     func(day time.Time) bool
	settings     *settings
}

// channelShare feeds a channel with a share of a flow.
type channelShare struct {
	channel metering.Channel
	flow    int
	share   float64
}

var sites = map[Profile]*site{
	Shop: summed(&site{
		leastKW: 50, mostKW: 160, dayNoise: 0.06, hourNoise: 0.08,
		open:     &[24]float64{20, 19, 19, 19, 19, 20, 22, 30, 48, 78, 90, 94, 96, 92, 80, 76, 82, 92, 98, 100, 94, 66, 30, 22},
		closed:   &[24]float64{20, 19, 19, 19, 19, 19, 19, 19, 20, 21, 22, 23, 24, 25, 25, 25, 24, 23, 23, 23, 23, 22, 21, 20},
		closedOn: func(day time.Time) bool { return day.Weekday() == time.Sunday || isHoliday(day) },
		channels: []channelShare{{metering.ActiveImport, working, 1}, {metering.ReactiveQ1, working, 0.27},
			{metering.ReactiveQ4, resting, 0.2}},
		settings: factorySettings(asdu.Ratios{PrimaryDecivolts: 4000, SecondaryDecivolts: 4000, PrimaryDeciamps: 3000,
			SecondaryDeciamps: 50}),
	}),
	Factory: summed(&site{
		leastKW: 400, mostKW: 1500, dayNoise: 0.08, hourNoise: 0.1,
		open:   &[24]float64{24, 23, 23, 23, 24, 34, 76, 94, 98, 100, 90, 98, 97, 92, 72, 90, 94, 93, 88, 86, 82, 70, 36, 26},
		closed: &[24]float64{18, 17, 17, 17, 17, 17, 17, 18, 18, 19, 19, 19, 19, 19, 19, 19, 19, 18, 18, 18, 18, 18, 18, 18},
		closedOn: func(day time.Time) bool {
			shutDown := day.Month() == time.August && day.Day() >= 8 && day.Day() <= 21
			return day.Weekday() == time.Saturday || day.Weekday() == time.Sunday || isHoliday(day) || shutDown
		},
		channels: []channelShare{{metering.ActiveImport, working, 1}, {metering.ReactiveQ1, working, 0.38},
			{metering.ReactiveQ4, resting, 0.15}},
		settings: factorySettings(asdu.Ratios{PrimaryDecivolts: 220000, SecondaryDecivolts: 1100, PrimaryDeciamps: 600,
			SecondaryDeciamps: 50}),
	}),
	PV: summed(&site{
		leastKW: 100, mostKW: 1200, dayNoise: 0.3, hourNoise: 0.07,
		fullHours: func(day time.Time) float64 { return 4.3 - 1.7*math.Cos(yearAngle(day.YearDay())) },
		channels: []channelShare{
			{metering.ActiveExport, working, 1}, {metering.ReactiveQ2, working, 0.01}, {metering.ReactiveQ3, working, 0.06},
			{metering.ActiveImport, resting, 0.04}, {metering.ReactiveQ4, resting, 0.08},
		},
		settings: factorySettings(asdu.Ratios{PrimaryDecivolts: 220000, SecondaryDecivolts: 1100, PrimaryDeciamps: 500,
			SecondaryDeciamps: 50}),
	}),
	Steady: {
		leastKW: 60, mostKW: 60, steady: true,
		channels: []channelShare{{metering.ActiveImport, working, 1}, {metering.ReactiveQ1, working, 0.2}},
		settings: factorySettings(asdu.Ratios{PrimaryDecivolts: 4000, SecondaryDecivolts: 4000, PrimaryDeciamps: 3000,
			SecondaryDeciamps: 50}),
	},
}

func summed(s *site) *site {
	if s.fullHours == nil {
		s.fullHours = s.scheduledHours
	}
	s.cumulative = sync.OnceValue(func() []float64 {
		sums := make([]float64, lastDate-countingSince+3)
		for i := range len(sums) - 1 {
			sums[i+1] = sums[i] + s.fullHours(countingSince.AddDays(i).Start(time.UTC))
		}
		return sums
	})
	return s
}

func (s *site) schedule(day time.Time) *[24]float64 {
	if s.closedOn(day) {
		return s.closed
	}
	return s.open
}

// scheduledHours adds heating in January and cooling in July to the schedule.
func (s *site) scheduledHours(day time.Time) (hours float64) {
	for _, percent := range s.schedule(day) {
		hours += percent / 100
	}
	return hours * (0.78 + 0.08*math.Cos(2*yearAngle(day.YearDay()-30)))
}

// yearAngle is zero at the winter solstice.
func yearAngle(yearDay int) float64 { return 2 * math.Pi * float64(yearDay+10) / 365.25 }

// nationalHolidays are those that Spain's access tariffs count as off-peak.
var nationalHolidays = []metering.DatePattern{
	{Month: 1, Day: 1}, {Month: 1, Day: 6}, {Month: 5, Day: 1}, {Month: 8, Day: 15}, {Month: 10, Day: 12},
	{Month: 11, Day: 1}, {Month: 12, Day: 6}, {Month: 12, Day: 8}, {Month: 12, Day: 25},
}

func isHoliday(day time.Time) bool {
	_, month, dayOfMonth := day.Date()
	return slices.Contains(nationalHolidays, metering.DatePattern{Month: int(month), Day: dayOfMonth})
}
