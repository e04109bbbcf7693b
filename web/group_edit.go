package web

import (
	"net/url"
	"strconv"

	"headend/internal/metering"
)

type groupEditPage struct {
	ID     string
	Groups idList
	locale *locale
}

func (p groupEditPage) Faults() (faults []option) {
	for _, code := range []metering.Code{
		metering.CodeNoConnection, metering.CodeNoAnswer, metering.CodeWrongKey, metering.CodeRefused,
		metering.CodeUnsupported, metering.CodeBadData, metering.CodeWrongMeter, metering.CodeNotVerified, metering.CodeDeadline,
	} {
		faults = append(faults, option{string(code), p.locale.Word(code)})
	}
	return faults
}

// groupFilterInputs are the names and labels of a filter's fields.
func groupFilterInputs(l *locale) []option {
	return []option{
		{"q", l.T("Id, name, CUPS or serial contains")}, {"model", l.T("Model")},
		{"firmware", l.T("Firmware")}, {"line", l.T("Line")},
		{"fault", l.T("Fault")}, {"contact_within", l.T("Contact within")}, {"no_contact_for", l.T("No contact for")},
		{"complete_before", l.T("Last complete day before")}, {"min_drift_seconds", l.T("Clock out by at least (s)")},
	}
}

func groupFormOf(group metering.Group) formValues {
	values := formValues{"name": {group.Name}, "parent": {group.Parent}}
	filter := group.Filter
	if filter == nil {
		return values
	}
	values.text("q", filter.Search)
	values.text("model", filter.Model)
	values.text("firmware", filter.Firmware)
	values.text("line", filter.Line)
	values.text("fault", filter.Fault)
	values.duration("contact_within", filter.ContactWithin)
	values.duration("no_contact_for", filter.NoContactFor)
	if filter.CompleteBefore != 0 {
		values.text("complete_before", filter.CompleteBefore.String())
	}
	if filter.MinDriftSeconds != 0 {
		values.text("min_drift_seconds", strconv.FormatFloat(filter.MinDriftSeconds, 'f', -1, 64))
	}
	return values
}

func editGroup(req *pageRequest) (err error) {
	data, group := groupEditPage{locale: req.locale, ID: req.editedID()}, metering.Group{Parent: req.value("parent")}
	if data.Groups, err = req.groupIDs(); err == nil && data.ID != "" {
		group, err = req.caller.Group(req.ctx, data.ID)
	}
	if err != nil {
		return err
	}
	return req.renderWith("group_edit", data, url.Values(groupFormOf(group)))
}

func saveGroup(req *pageRequest) error {
	f := formReader{pageRequest: req}
	group := metering.Group{ID: idToSave(&f, req.caller.Group), Name: req.value("name"), Parent: req.value("parent")}
	filter := metering.MeterFilter{
		Search: req.value("q"), Model: req.value("model"), Firmware: req.value("firmware"),
		Line: req.value("line"), Fault: req.value("fault"),
		ContactWithin: f.duration("contact_within"), NoContactFor: f.duration("no_contact_for"),
		CompleteBefore: f.date("complete_before"), MinDriftSeconds: f.decimal("min_drift_seconds"),
	}
	if filter != (metering.MeterFilter{}) {
		group.Filter = &filter
	}
	if f.err == nil {
		if _, _, f.err = req.caller.SaveGroup(req.ctx, group); f.err == nil {
			return req.redirect("/groups/"+url.PathEscape(group.ID), req.locale.T("The group was saved."))
		}
	}
	groups, err := req.groupIDs()
	if err != nil {
		return err
	}
	return req.renderFailure("group_edit", groupEditPage{locale: req.locale, ID: req.editedID(), Groups: groups}, f.err)
}
