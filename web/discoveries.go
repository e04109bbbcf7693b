package web

import (
	"cmp"
	"encoding/json"
	"net/url"
	"strconv"

	"headend/internal/metering"
)

func showDiscoveries(req *pageRequest) error { return renderDiscoveries(req, nil) }

func renderDiscoveries(req *pageRequest, failure error) error {
	found, err := req.caller.Discoveries(req.ctx, "", req.paging())
	switch {
	case err != nil:
		return err
	case failure != nil:
		return req.renderFailure("discoveries", found, failure)
	}
	return req.render("discoveries", found)
}

// scanForm is a scan's parameters with its keys as numbers, since a metering.Key marshals masked.
type scanForm struct {
	LinkAddresses  string   `json:"link_addresses"`
	PointAddresses string   `json:"point_addresses,omitempty"`
	Keys           []uint64 `json:"keys"`
}

func startScan(req *pageRequest) error {
	form := scanForm{LinkAddresses: req.value("link_addresses"), PointAddresses: req.value("point_addresses"), Keys: []uint64{}}
	for _, text := range splitList(req.value("keys")) {
		key, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return renderDiscoveries(req,
				metering.Invalid("keys", "%s", req.locale.T("Give a whole number within this field's range.")))
		}
		form.Keys = append(form.Keys, key)
	}
	params, err := json.Marshal(form)
	if err != nil {
		return err
	}
	scan, err := req.caller.Scan(req.ctx, req.value("line"), metering.Request{Params: params}, "")
	if err != nil {
		return renderDiscoveries(req, err)
	}
	return req.redirect("/commands/"+scan.ID, "")
}

func discoveryOf(req *pageRequest) (metering.Discovery, error) {
	id, err := numericID(req.pathID())
	if err != nil {
		return metering.Discovery{}, err
	}
	return req.caller.Discovery(req.ctx, id)
}

func showAdoption(req *pageRequest) error {
	found, err := discoveryOf(req)
	if err != nil {
		return err
	}
	return req.renderWith("adoption", found, url.Values{"id": {found.Serial}, "time_zone": {metering.DefaultZone}})
}

func adoptDiscovery(req *pageRequest) error {
	found, err := discoveryOf(req)
	if err != nil {
		return err
	}
	var in metering.MeterInput
	if found.Meter == "" {
		in = metering.MeterInput{
			ID: req.value("id"), Name: new(req.value("name")), Groups: new(splitList(req.value("groups"))),
			TimeZone: new(cmp.Or(req.value("time_zone"), metering.DefaultZone)),
		}
	}
	var meter metering.Meter
	if in.ReadKey, err = wholeNumber[metering.Key](req, "read_key"); err == nil {
		meter, err = req.caller.Adopt(req.ctx, found.ID, in)
	}
	if err != nil {
		return req.renderFailure("adoption", found, err)
	}
	return req.redirect(meterPath(meter.ID), req.locale.T("The meter is saved."))
}

func dismissDiscovery(req *pageRequest) error {
	found, err := discoveryOf(req)
	if err == nil {
		err = req.caller.DismissDiscovery(req.ctx, found.ID)
	}
	if err != nil {
		return err
	}
	return req.redirect("/discoveries", req.locale.T("Dismissed, until a scan finds it again."))
}
