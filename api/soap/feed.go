package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

var feedTypes = []schema.Declaration{
	schema.Part[metering.ChangePage](`
		change=Items
		next    The same as cursor, when more is waiting now.
		cursor  Where to go on from. Keep it with the data.`),
	schema.Record[metering.Change]("Change", "One entry of the feed. It replaces any earlier one with the same meterId, type and key.", `
		type    curve_day, billing or event; or readings_withdrawn or meter_purged, which void all that the feed has given of the meter.
		meterId=Meter
		key
		at      When it was stored.
		serial  That of the equipment that gave the data.
		curveDay
		billing
		event`),
	schema.Record[metering.CurveDay]("CurveDay", "All that is stored of one local day of a curve.", `
		period  Minutes; 1440 for daily values.
		kind
		day
		complete
		interval`+unitElements),
}

type feedQuery struct {
	Cursor string `xsd:"?" doc:"The last one given. With none the feed starts at the beginning, and with the word now, at the end."`
	Limit  int    `xsd:"?" doc:"The most changes in a page: 100 by default."`
}

var feedOperations = []operation{
	define("ListChanges", "Gives all data stored, revised or withdrawn since a cursor, for the whole fleet.",
		func(c call, in feedQuery) (metering.ChangePage, error) {
			return c.Changes(c.ctx, metering.Paging{Limit: in.Limit, Cursor: in.Cursor})
		}),
}
