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
	// Secret is that of the destination just made, shown this once.
	Secret string
}

func destinations(v *visit) (destinationsPage, error) {
	page, err := v.caller.Destinations(v.ctx, v.paging())
	return destinationsPage{Page: page, Topics: notificationTopics}, err
}

func listDestinations(v *visit) error {
	page, err := destinations(v)
	if err != nil {
		return err
	}
	var values url.Values
	for _, d := range page.Items {
		if d.ID == v.value("edit") {
			values = url.Values{"id": {d.ID}, "url": {d.URL}, "format": {string(d.Format)}}
			for _, topic := range d.Topics {
				values.Add("topics", string(topic))
			}
		}
	}
	return v.renderWith("admin_notifications", page, values)
}

func saveDestination(v *visit) error {
	in := metering.DestinationInput{ID: v.value("id"), URL: v.value("url"), Format: metering.NotificationFormat(v.value("format"))}
	for _, topic := range v.r.Form["topics"] {
		in.Topics = append(in.Topics, metering.Topic(topic))
	}
	if header := v.value("authorization"); header != "" {
		in.Authorization = &header
	}
	saved, _, failure := v.caller.SaveDestination(v.ctx, in)
	if failure == nil && saved.Secret == "" {
		return v.redirect("/admin/notifications", v.locale.T("%s is saved.", in.ID))
	}
	page, err := destinations(v)
	if err != nil {
		return err
	}
	if failure == nil {
		page.Secret = saved.Secret
	}
	return v.renderOutcome("admin_notifications", page, failure)
}

func listDeliveries(v *visit) error {
	filter := metering.DeliveryFilter{Destination: v.value("destination"), Status: metering.DeliveryStatus(v.value("status"))}
	deliveries, err := v.caller.Deliveries(v.ctx, filter, v.paging())
	if err != nil {
		return err
	}
	return v.render("admin_deliveries", deliveries)
}

func replayDelivery(v *visit) error {
	if _, err := v.caller.ReplayDelivery(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect(v.here(), v.locale.T("It will be sent again."))
}
