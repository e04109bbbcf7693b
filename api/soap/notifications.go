package soap

import (
	"net/http"
	"reflect"

	"headend/api/soap/schema"
	"headend/internal/metering"
)

// Notification gives the envelope that tells a destination of n, and sets its headers. Format chooses the version.
func Notification(format metering.NotificationFormat, n metering.Notification, header http.Header) ([]byte, error) {
	version := contract1
	if format == endpoint2.format {
		version = contract2
	}
	c := version()
	header.Set("Content-Type", soap11.contentType)
	// Some receivers look for this very spelling, which Set would change.
	header["SOAPAction"] = []string{`"` + c.actionOf(c.notify.Name) + `"`}
	return finishEnvelope(soap11.open(""), c.notify, reflect.ValueOf(n))
}

var notificationTypes = []schema.Declaration{
	schema.Enum("Topic", "A kind of happening that a destination can be told of.", metering.Topics()...),
	schema.Record[metering.Notification]("Notification", "One happening. It is delivered at least once, and not always in order.", `
		id         The same at every attempt, so that repeats can be dropped.
		type
		timestamp  When it happened.
		data`),
	schema.Record[metering.NotificationData]("NotificationData", "The elements that a topic needs.", `
		meterId=Meter
		command      command_ended.
		batch        batch_ended.
		curve        new_data: where intervals are new or revised.
		billing      new_data: a billing period that is new or revised.
		event        meter_event.
		error        meter_silent: the cause.
		lastContact  meter_silent: when it last answered, if ever.
		silentSince  meter_back: when it was reported as silent.`),
	schema.Record[metering.CurveRange]("CurveStretch", "A range of one curve.", "period\nkind\nfrom\nto"),
	schema.Record[metering.BillingRef]("BillingMark", "Names a billing period.", "contract\nclosed\nend"),
	schema.Record[metering.Destination]("Destination", "Where notifications are sent.", `
		id
		url
		format
		topic
		secret            Given once, if it was made for a new destination.
		hasAuthorization
		+gone             It answered 410, and is sent nothing until it is saved or a delivery is replayed.
		pending           Deliveries that are still to be made.
		savedBy
		savedAt`),
	schema.Part[metering.DestinationInput](`
		destinationId=ID
		url
		format?        json (the default) or soap.
		topic
		secret?        Signs the notifications: whsec_ and base64. If left out it is kept, or made.
		authorization  The Authorization header to send. If left out it is kept; an empty element takes it away.`),
	schema.Record[metering.NotificationDelivery]("Delivery", "A notification on its way to a destination.", `
		id
		destinationId=Destination
		status  pending, delivered or failed.
		attempts
		nextAttempt
		log     The last ten attempts, oldest first.
		notification`),
	schema.Record[metering.DeliveryAttempt]("DeliveryAttempt",
		"One request to a destination. It succeeded if it has no error.", "at\ndurationSeconds\nhttpStatus\nerror"),
	schema.Part[metering.DeliveryFilter](`
		destinationId=Destination?
		meterId=Meter?
		status?  pending, delivered or failed.
		type?
		from     Notifications of what happened after this.
		to`),
	schema.Part[metering.Replay]("replayed  How many are due again."),
	pageOf[metering.Destination]("destination"),
	savedAs[metering.Destination]("destination"),
	pageOf[metering.NotificationDelivery]("delivery"),
}

type ofDestination struct{ DestinationID string }

type ofDelivery struct{ DeliveryID string }

type deliveryQuery struct {
	metering.DeliveryFilter
	paging
}

var notificationOperations = []operation{
	define("GetDestination", "Gives a destination of notifications (admin).",
		func(c call, in ofDestination) (metering.Destination, error) {
			return c.Destination(c.ctx, in.DestinationID)
		}),
	define("ListDestinations", "Lists the destinations (admin).",
		func(c call, in paging) (metering.Page[metering.Destination], error) {
			return c.Destinations(c.ctx, in.page())
		}),
	define("SaveDestination", "Adds or replaces a destination (admin).",
		func(c call, in metering.DestinationInput) (saved[metering.Destination], error) {
			return save(c.SaveDestination(c.ctx, in))
		}),
	define("DeleteDestination", "Removes a destination, with its deliveries (admin).",
		func(c call, in ofDestination) (nothing, error) {
			return nothing{}, c.DeleteDestination(c.ctx, in.DestinationID)
		}),
	define("ListDeliveries", "Lists the delivery log, newest first (admin).",
		func(c call, in deliveryQuery) (metering.Page[metering.NotificationDelivery], error) {
			return c.Deliveries(c.ctx, in.DeliveryFilter, in.page())
		}),
	define("ReplayDelivery", "Sends a notification again, under the same id (admin).",
		func(c call, in ofDelivery) (metering.NotificationDelivery, error) {
			return c.ReplayDelivery(c.ctx, in.DeliveryID)
		}),
	define("ReplayDeliveries", "Sends again those that match, of the destination that must be named (admin).",
		func(c call, in metering.DeliveryFilter) (metering.Replay, error) {
			return c.ReplayDeliveries(c.ctx, in)
		}),
}
