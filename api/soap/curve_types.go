package soap

import (
	"time"

	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

const spanElements = `
	from  The start, excluded. With no offset it is the meter's local time, and a bare date is its midnight.
	to    The end, included. One whole day runs from its date to the next.`

var curveTypes = []schema.Declaration{
	schema.Enum("Kind", "A period's energy, or the register at its end.", metering.Increment, metering.Absolute),
	schema.Via("Interval", "One period of a curve, in kWh and kvarh. A channel that the meter did not send is absent, which is not zero.", flatten),
	schema.Record[metering.Range]("Range", "The instants after from, up to and including to.", "from\nto"),
	schema.Part[metering.Span](spanElements),
	schema.Part[command.CurveParams](`period  5, 15 (the default), 30 or 60 minutes.` + spanElements + `
		kind  increment by default.`),
	schema.Part[command.DailyParams](spanElements + `
		kind  absolute by default.`),
	schema.Record[command.CurveResult]("CurveResult", "What a read of a curve gave.", `
		period     Minutes; 1440 for daily values.
		kind
		from
		to
		readTo     How far the read has got.
		expected
		received
		missing    What the meter does not hold.
		unplaced   Not stored: their time is invalid or came twice, or they are not one period's energy.
		interval   Those received, up to 10,000; only when one command is shown.
		truncated  There are more: ListIntervals gives them all.
		-Doubts
		-Units`),
	schema.Record[command.CollectedCurve]("CollectedCurve", "What a collection got of one curve.", `
		period
		kind
		received
		missing     What the store still lacks.
		unplaced
		readBackTo  How far back the meter has been asked.`),
	schema.Part[metering.IntervalPage](`
		interval=Items
		-Units
		missing  Finished intervals that are not stored, in the stretch that this page covers.
		next     The cursor of the next page. The last page has none.`),
}

type flatInterval struct {
	End                 time.Time `xsd:"?" doc:"In the meter's zone. Only an unplaced interval can lack it."`
	ActiveImport        *int64
	ActiveExport        *int64
	ReactiveQ1          *int64
	ReactiveQ2          *int64
	ReactiveQ3          *int64
	ReactiveQ4          *int64
	Reserve7            *int64
	Reserve8            *int64
	ActiveImportQuality *metering.Quality `doc:"The raw quality octet: 0 is good, and 128 or more is invalid."`
	ActiveExportQuality *metering.Quality
	ReactiveQ1Quality   *metering.Quality
	ReactiveQ2Quality   *metering.Quality
	ReactiveQ3Quality   *metering.Quality
	ReactiveQ4Quality   *metering.Quality
	Reserve7Quality     *metering.Quality
	Reserve8Quality     *metering.Quality
}

func flatten(interval metering.Interval) flatInterval {
	f := flatInterval{End: interval.End}
	amounts, qualities := new([metering.MarketChannels]int64), new([metering.MarketChannels]metering.Quality)
	of := func(channel metering.Channel) (*int64, *metering.Quality) {
		value, sent := interval.Get(channel)
		if !sent {
			return nil, nil
		}
		// An interval is never rounded: a household's 0.35 kWh would be billed as nothing.
		if amounts[channel], qualities[channel] = value.Amount.Digits, value.Quality; !interval.IsWhole() {
			return nil, &qualities[channel]
		}
		return &amounts[channel], &qualities[channel]
	}
	f.ActiveImport, f.ActiveImportQuality = of(metering.ActiveImport)
	f.ActiveExport, f.ActiveExportQuality = of(metering.ActiveExport)
	f.ReactiveQ1, f.ReactiveQ1Quality = of(metering.ReactiveQ1)
	f.ReactiveQ2, f.ReactiveQ2Quality = of(metering.ReactiveQ2)
	f.ReactiveQ3, f.ReactiveQ3Quality = of(metering.ReactiveQ3)
	f.ReactiveQ4, f.ReactiveQ4Quality = of(metering.ReactiveQ4)
	f.Reserve7, f.Reserve7Quality = of(metering.Reserve7)
	f.Reserve8, f.Reserve8Quality = of(metering.Reserve8)
	return f
}
