package web

import (
	"cmp"
	"encoding/json"
	"net/url"
	"strconv"

	"headend/internal/metering"
)

func showDiscoveries(v *visit) error { return renderDiscoveries(v, nil) }

func renderDiscoveries(v *visit, failure error) error {
	found, err := v.caller.Discoveries(v.ctx, "", v.paging())
	switch {
	case err != nil:
		return err
	case failure != nil:
		return v.renderFailure("discoveries", found, failure)
	}
	return v.render("discoveries", found)
}

// scanForm is a scan's parameters with its keys as numbers, since a metering.Key marshals masked.
type scanForm struct {
	LinkAddresses  string   `json:"link_addresses"`
	PointAddresses string   `json:"point_addresses,omitempty"`
	Keys           []uint64 `json:"keys"`
}

func startScan(v *visit) error {
	form := scanForm{LinkAddresses: v.value("link_addresses"), PointAddresses: v.value("point_addresses"), Keys: []uint64{}}
	for _, text := range listedIn(v.value("keys")) {
		key, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return renderDiscoveries(v, metering.Invalid("keys", "%s", v.locale.T("Give a whole number within this field's range.")))
		}
		form.Keys = append(form.Keys, key)
	}
	params, err := json.Marshal(form)
	if err != nil {
		return err
	}
	scan, err := v.caller.Scan(v.ctx, v.value("line"), metering.Request{Params: params}, "")
	if err != nil {
		return renderDiscoveries(v, err)
	}
	return v.redirect("/commands/"+scan.ID, "")
}

func discoveryOf(v *visit) (metering.Discovery, error) {
	id, err := serialID(v.pathID())
	if err != nil {
		return metering.Discovery{}, err
	}
	return v.caller.Discovery(v.ctx, id)
}

func showAdoption(v *visit) error {
	found, err := discoveryOf(v)
	if err != nil {
		return err
	}
	return v.renderWith("adoption", found, url.Values{"id": {found.Serial}, "time_zone": {metering.DefaultZone}})
}

func adoptDiscovery(v *visit) error {
	found, err := discoveryOf(v)
	if err != nil {
		return err
	}
	var in metering.MeterInput
	if found.Meter == "" {
		in = metering.MeterInput{
			ID: v.value("id"), Name: new(v.value("name")), Groups: new(listedIn(v.value("groups"))),
			TimeZone: new(cmp.Or(v.value("time_zone"), metering.DefaultZone)),
		}
	}
	var meter metering.Meter
	if in.ReadKey, err = wholeNumber[metering.Key](v, "read_key"); err == nil {
		meter, err = v.caller.Adopt(v.ctx, found.ID, in)
	}
	if err != nil {
		return v.renderFailure("adoption", found, err)
	}
	return v.redirect(meterPath(meter.ID), v.locale.T("The meter is saved."))
}

func dismissDiscovery(v *visit) error {
	found, err := discoveryOf(v)
	if err == nil {
		err = v.caller.DismissDiscovery(v.ctx, found.ID)
	}
	if err != nil {
		return err
	}
	return v.redirect("/discoveries", v.locale.T("Dismissed, until a scan finds it again."))
}
