package web

import (
	"net/url"

	"headend/internal/metering"
)

var notificationTopics = []metering.Topic{
	metering.CommandEnded, metering.BatchEnded, metering.NewData, metering.MeterEvent, metering.MeterSilent, metering.MeterBack,
}

type destinationsPage struct {
	metering.Page[metering.Destination]
	Topics []metering.Topic
	// Secret belongs to the destination that was just created. It is shown only this once.
	Secret string
}

func destinations(req *pageRequest) (destinationsPage, error) {
	page, err := req.caller.Destinations(req.ctx, req.paging())
	return destinationsPage{Page: page, Topics: notificationTopics}, err
}

func listDestinations(req *pageRequest) error {
	page, err := destinations(req)
	if err != nil {
		return err
	}
	var values url.Values
	for _, d := range page.Items {
		if d.ID == req.value("edit") {
			values = url.Values{"id": {d.ID}, "url": {d.URL}, "format": {string(d.Format)}}
			for _, topic := range d.Topics {
				values.Add("topics", string(topic))
			}
		}
	}
	return req.renderWith("admin_notifications", page, values)
}

func saveDestination(req *pageRequest) error {
	in := metering.DestinationInput{
		ID: req.value("id"), URL: req.value("url"), Format: metering.NotificationFormat(req.value("format")),
	}
	for _, topic := range req.r.Form["topics"] {
		in.Topics = append(in.Topics, metering.Topic(topic))
	}
	if header := req.value("authorization"); header != "" {
		in.Authorization = &header
	}
	saved, _, failure := req.caller.SaveDestination(req.ctx, in)
	if failure == nil && saved.Secret == "" {
		return req.redirect("/admin/notifications", req.locale.T("%s is saved.", in.ID))
	}
	page, err := destinations(req)
	if err != nil {
		return err
	}
	if failure == nil {
		page.Secret = saved.Secret
	}
	return req.renderOutcome("admin_notifications", page, failure)
}

func listDeliveries(req *pageRequest) error {
	filter := metering.DeliveryFilter{Destination: req.value("destination"), Status: metering.DeliveryStatus(req.value("status"))}
	deliveries, err := req.caller.Deliveries(req.ctx, filter, req.paging())
	if err != nil {
		return err
	}
	return req.render("admin_deliveries", deliveries)
}

func replayDelivery(req *pageRequest) error {
	if _, err := req.caller.ReplayDelivery(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect(req.here(), req.locale.T("It will be sent again."))
}
