package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

var meterTypes = []schema.Declaration{
	schema.Computed(schema.Record[metering.Meter]("Meter", "One measuring point of one recorder. Its keys are never returned.", `
		id
		name
		protocol
		line                     The line's address, with the options set on it.
		lineId
		linkAddress
		pointAddress
		timeZone
		cups
		groups/group
		installedOn              Nothing before this date is collected.
		createdAt
		removedAt
		boundary
		side
		reverseWired
		contractedKw/kw
		programmable             A write key is on record.
		capability=Capabilities  A type of command that it can take.
		serial                   Recorded at the first contact.
		serialChecked            False until the meter gives its number, and while it refuses to.
		seenSerial               Another number that has answered here.
		model
		firmware
		lastContact
		lastCompleteDay          The last local day with every interval of a load curve.
		driftSeconds             Positive when the meter is ahead.
		fault                    Why it cannot be read now.
		faultSince
		+summerTime              The time that an operator has said it keeps: official, winter, summer or as_stamped.
		+summerTimeSeen          What it has shown, once a summer bit has contradicted its date: official, as_stamped, unknown or changed.
		+swap                    A replacement of its equipment, oldest first.
		+property                A part of its address, in a protocol that has no link address.`),
		"property", func(m metering.Meter) ([]metering.PropertyText, error) { return m.OwnAddress(), nil }),
	schema.Record[metering.PropertyText]("Property", "A part of a protocol's own kind of address.", `
		name  The protocol's name, a point, and the part's.
		value`),
	schema.Record[metering.PropertyInput]("PropertyInput", "A part of a protocol's own kind of address, or one of its own keys.", `
		name   The protocol's name, a point, and the part's.
		value?  Without it, the default is put back.`),
	schema.Record[metering.Swap]("Swap", "A replacement of a meter's equipment.", `
		serial  The new equipment's.
		oldSerial
		oldLastAnswer
		newFirstAnswer
		at      When it happened. Until this is given, what lies between the two answers is not firm.`),
	schema.Part[metering.MeterInput](`
		meterId=ID
		name
		protocol      iec102, the default.
		line          tcp://host:port, serial://[NODE]/dev/ttyUSB0 or modem://POOL/NUMBER, with any options, as in ?timeout=2s.
		linkAddress
		pointAddress  1 by default.
		readKey
		writeKey
		timeZone      Europe/Madrid by default. Correcting it withdraws the stored readings, and has them read again.
		cups
		groups/group  Replaces the meter's groups. Those that do not exist are made.
		installedOn   An empty element takes the date away.
		boundary      The kind of boundary that it measures, such as customer or generation, which says what import and export mean.
		side          The side of that boundary which it is on.
		reverseWired  It records each flow as its opposite.
		contractedKw/kw  One power for all hours, or one for each tariff period.
		summerTime  The time that it keeps, if its summer bit misleads: official, winter, summer or as_stamped. An empty element goes by its clock.
		+property=Properties  The address and keys, in a protocol that has no link address. Those that are left out are kept.`),
	schema.Record[metering.MeterFilter]("MeterFilter", "Picks the meters that match all that is given.", `
		search           Part of an id, a name, a CUPS or a serial number.
		model
		firmware
		line             A line's address or id.
		fault            any, none, or an error code.
		contactWithin    Has answered within this long, such as 24h.
		noContactFor     Has not answered for this long, or ever.
		completeBefore   The last complete day is before this date, or there is none.
		minDriftSeconds  The clock is out by at least this much, either way.`),
	schema.Record[metering.Error]("Error", "Why a meter could not be read or written.", `
		code     no_connection, no_answer, wrong_key, refused, unsupported, bad_data, wrong_meter, not_verified, deadline or internal.
		message  What happened, and what to check.
		-Field`),
	pageOf[metering.Meter]("meter"),
	savedAs[metering.Meter]("meter"),
}

type ofMeter struct{ MeterID string }

type meterQuery struct {
	GroupID string `xsd:"?" doc:"Members of this group and of those below it."`
	metering.MeterFilter
	Removed bool   `xsd:"?" doc:"List the deleted meters instead."`
	Sort    string `xsd:"?" doc:"id, name, last_contact, last_complete_day, drift or fault; put - first for descending order."`
	paging
}

type meterDeletion struct {
	ofMeter
	Purge bool `xsd:"?" doc:"Destroy its readings too."`
}

type swapAcceptance struct {
	ofMeter
	Serial string          `xsd:"?" doc:"If given, it must be the seenSerial."`
	At     metering.Moment `xsd:"?" doc:"When it was swapped. Nothing that ends before this is taken from the new equipment. It may be given later."`
}

var meterOperations = []operation{
	define("GetMeter", "Gives a meter, with its health.", func(c call, in ofMeter) (metering.Meter, error) {
		return c.Meter(c.ctx, in.MeterID)
	}),
	define("ListMeters", "Lists, searches and sorts meters.", func(c call, in meterQuery) (metering.Page[metering.Meter], error) {
		query := metering.MeterQuery{MeterFilter: in.MeterFilter, Group: in.GroupID, Removed: in.Removed, Sort: in.Sort}
		return c.Meters(c.ctx, query, in.page())
	}),
	define("SaveMeter", "Adds or changes a meter (admin). A new one needs line, linkAddress and readKey. An element that is left out or nil is kept.",
		func(c call, in metering.MeterInput) (saved[metering.Meter], error) {
			return save(c.SaveMeter(c.ctx, in))
		}),
	define("DeleteMeter", "Takes a meter out of service, keeping its readings (admin).",
		func(c call, in meterDeletion) (nothing, error) {
			return nothing{}, c.DeleteMeter(c.ctx, in.MeterID, in.Purge)
		}),
	define("AcceptSwap", "Accepts seenSerial as the meter's serial number (admin).",
		func(c call, in swapAcceptance) (metering.Meter, error) {
			return c.AcceptSwap(c.ctx, in.MeterID, service.SwapAcceptance{Serial: in.Serial, At: in.At})
		}),
}
