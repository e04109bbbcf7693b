package web

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
)

type curvePage struct {
	meterHead
	Stored []metering.CurveExtent
	curveWindow
	Period metering.Period
	// Charts are those that the meter's channels fill, and Chart is the one shown.
	Charts []unitChart
	Chart  unitChart
	Today  metering.Date
	Plot   curvePlot
	Months []calendarMonth
}

// unitChart is the channels that share a unit, and so an axis.
type unitChart struct {
	// Name identifies the chart in the page's address.
	Name     string
	Unit     metering.Unit
	channels []metering.Channel
}

// chartsOf groups the channels that were sent by unit. Active and reactive energy always come first, with the market's
// channels, whether or not those were sent.
func chartsOf(sent metering.Channels) []unitChart {
	charts := []unitChart{
		{"", metering.KWh, []metering.Channel{metering.ActiveImport, metering.ActiveExport}},
		{
			"reactive", metering.Kvarh,
			[]metering.Channel{metering.ReactiveQ1, metering.ReactiveQ2, metering.ReactiveQ3, metering.ReactiveQ4},
		},
	}
	for _, channel := range sent {
		if channel < metering.MarketChannels {
			continue
		}
		unit := channel.Unit()
		at := slices.IndexFunc(charts, func(c unitChart) bool { return c.Unit == unit })
		if at < 0 {
			at, charts = len(charts), append(charts, unitChart{Name: cmp.Or(unit.String(), "ratio"), Unit: unit})
		}
		charts[at].channels = append(charts[at].channels, channel)
	}
	return charts
}

// curveWindow is the days that the chart shows: Day itself, the week that ends on it, or its month.
type curveWindow struct {
	View                                  string
	Day, First, Last, Previous, Following metering.Date
}

func monthStart(day metering.Date, monthsLater int) metering.Date {
	year, month, _ := day.Start(time.UTC).Date()
	return metering.DateOf(time.Date(year, month+time.Month(monthsLater), 1, 0, 0, 0, 0, time.UTC))
}

func curveWindowOf(view string, day metering.Date) curveWindow {
	switch view {
	case "week":
		return curveWindow{view, day, day - 6, day, day - 7, day + 7}
	case "month":
		return curveWindow{view, day, monthStart(day, 0), monthStart(day, 1) - 1, monthStart(day, -1), monthStart(day, 1)}
	}
	return curveWindow{"day", day, day, day, day - 1, day + 1}
}

// End is the day after the last.
func (w curveWindow) End() metering.Date { return w.Last + 1 }

func daysSpan(first, end metering.Date) metering.Span {
	return metering.Span{From: metering.Moment(first.String()), To: metering.Moment(end.String())}
}

// chosenCurve gives the curve of the requested period, or else the one with the latest data. In a tie, the view of a
// day takes the finest curve, and longer views take the coarsest.
func chosenCurve(stored []metering.CurveExtent, period, view string) metering.CurveExtent {
	chosen := stored[0]
	for _, extent := range stored {
		if strconv.Itoa(int(extent.Period)) == period {
			return extent
		}
		if extent.Last > chosen.Last || extent.Last == chosen.Last && (view == "week" || view == "month") {
			chosen = extent
		}
	}
	return chosen
}

func showMeterCurve(req *pageRequest, head meterHead) (err error) {
	now := req.service.Now().In(head.Meter.Zone())
	data := curvePage{meterHead: head, Today: metering.DateOf(now)}
	if data.Stored, err = req.caller.CurveExtents(req.ctx, head.Meter.ID); err != nil {
		return err
	}
	if len(data.Stored) == 0 {
		return req.render("meter_curve", data)
	}
	curve := chosenCurve(data.Stored, req.value("period"), req.value("view"))
	var day metering.Date
	if err := day.UnmarshalText([]byte(req.value("day"))); err != nil {
		return metering.Invalid("day", "%v", err)
	}
	day = min(cmp.Or(day, curve.Last), max(data.Today, curve.Last))

	// The chart's days always lie within the calendar's months, so one query serves both.
	first, end := monthStart(day, 1-calendarMonths), monthStart(day, 1)
	const intervalsInAMonth = 31*24*12 + 12
	stored, err := req.caller.Intervals(req.ctx, head.Meter.ID, metering.Curve{Period: curve.Period, Kind: metering.Increment},
		daysSpan(first, end), metering.Paging{Limit: calendarMonths * intervalsInAMonth})
	if err != nil {
		return err
	}
	data.Charts = chartsOf(stored.Units)
	data.Chart = data.Charts[max(0, slices.IndexFunc(data.Charts, func(c unitChart) bool { return c.Name == req.value("energy") }))]
	days := storedCurve{period: curve.Period, intervals: stored.Items, now: now}
	days.dueFrom = cmp.Or(head.Meter.InstalledOn, min(curve.First, metering.DateOf(head.Meter.CreatedAt.In(now.Location()))))
	if req.value("day") == "" && day > curve.First && days.todayBarelyRead() {
		day--
	}
	data.Period, data.curveWindow = curve.Period, curveWindowOf(req.value("view"), day)
	data.Plot, data.Months = days.plot(req.locale, data.curveWindow, data.Chart.channels), days.calendar(req.locale, first)
	return req.render("meter_curve", data)
}
