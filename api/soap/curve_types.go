package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

const spanElements = `
	from  The start, excluded. With no offset it is the meter's local time, and a bare date is its midnight.
	to    The end, included. One whole day runs from its date to the next.`

var curveTypes = []schema.Declaration{
	schema.Enum("Kind", "A period's energy, or the register at its end.", metering.Increment, metering.Absolute),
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
		+doubt     Evidence against a part of the range, which becomes a finding.`+unitElements),
	schema.Record[metering.Doubt]("Doubt", "Evidence against some intervals that their values do not show.", `
		cause   A stable word, such as irregular or misplaced.
		from
		to
		energy  The active energy of a record that was set aside.`),
	schema.Record[command.CollectedCurve]("CollectedCurve", "What a collection got of one curve.", `
		period
		kind
		received
		missing     What the store still lacks.
		unplaced
		readBackTo  How far back the meter has been asked.`),
	schema.Part[metering.IntervalPage](`
		interval=Items
		missing  Finished intervals that are not stored, in the stretch that this page covers.
		next     The cursor of the next page. The last page has none.` + unitElements),
}
