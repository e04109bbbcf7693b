package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

const unavailabilityElements = `
	meterId=Meters
	groupId=Groups
	line    Given by address or id, and kept by id.
	from    With no offset it is each meter's local time, and a bare date is its midnight.
	to      Absent while the end is not known.
	reason  planned_outage, voltage_drop or carrier_fault.
	comment`

var unavailabilityTypes = []schema.Declaration{
	schema.Part[metering.UnavailabilityInput](unavailabilityElements),
	schema.Record[metering.Unavailability]("Unavailability", "Justifies what its meters lack while it lasts.", `id`+unavailabilityElements+`
		createdAt
		createdBy
		correctedAt
		correctedBy`),
	pageOf[metering.Unavailability]("unavailability"),
}

type ofUnavailability struct{ UnavailabilityID string }

type newUnavailability struct {
	metering.UnavailabilityInput
	idempotent
}

type correctedUnavailability struct {
	ofUnavailability
	metering.UnavailabilityInput
}

type unavailabilityQuery struct {
	metering.Span
	paging
}

var unavailabilityOperations = []operation{
	define("AddUnavailability", "Records that some meters could not deliver for a time (operator).",
		func(c call, in newUnavailability) (metering.Unavailability, error) {
			return c.AddUnavailability(c.ctx, in.UnavailabilityInput, c.key(in.idempotent))
		}),
	define("GetUnavailability", "Gives an unavailability.", func(c call, in ofUnavailability) (metering.Unavailability, error) {
		return c.Unavailability(c.ctx, in.UnavailabilityID)
	}),
	define("ListUnavailabilities", "Lists those that overlap a range, the last posted first.",
		func(c call, in unavailabilityQuery) (metering.Page[metering.Unavailability], error) {
			return c.Unavailabilities(c.ctx, in.Span, in.page())
		}),
	define("CorrectUnavailability", "Replaces all that an unavailability says (operator).",
		func(c call, in correctedUnavailability) (metering.Unavailability, error) {
			return c.CorrectUnavailability(c.ctx, in.UnavailabilityID, in.UnavailabilityInput)
		}),
	define("DeleteUnavailability", "Withdraws an unavailability (operator).", func(c call, in ofUnavailability) (nothing, error) {
		return nothing{}, c.DeleteUnavailability(c.ctx, in.UnavailabilityID)
	}),
}
