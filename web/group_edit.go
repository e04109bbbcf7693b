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
		{"q", l.T("Id, name, CUPS or serial contains")}, {"model", l.T("Model")}, {"firmware", l.T("Firmware")}, {"line", l.T("Line")},
		{"fault", l.T("Fault")}, {"contact_within", l.T("Contact within")}, {"no_contact_for", l.T("No contact for")},
		{"complete_before", l.T("Last complete day before")}, {"min_drift_seconds", l.T("Clock out by at least (s)")},
	}
}

func groupFormOf(group metering.Group) formStart {
	start := formStart{"name": {group.Name}, "parent": {group.Parent}}
	filter := group.Filter
	if filter == nil {
		return start
	}
	start.text("q", filter.Search)
	start.text("model", filter.Model)
	start.text("firmware", filter.Firmware)
	start.text("line", filter.Line)
	start.text("fault", filter.Fault)
	start.duration("contact_within", filter.ContactWithin)
	start.duration("no_contact_for", filter.NoContactFor)
	if filter.CompleteBefore != 0 {
		start.text("complete_before", filter.CompleteBefore.String())
	}
	if filter.MinDriftSeconds != 0 {
		start.text("min_drift_seconds", strconv.FormatFloat(filter.MinDriftSeconds, 'f', -1, 64))
	}
	return start
}

func editGroup(v *visit) (err error) {
	data, group := groupEditPage{locale: v.locale, ID: v.editedID()}, metering.Group{Parent: v.value("parent")}
	if data.Groups, err = v.groupIDs(); err == nil && data.ID != "" {
		group, err = v.caller.Group(v.ctx, data.ID)
	}
	if err != nil {
		return err
	}
	return v.renderWith("group_edit", data, url.Values(groupFormOf(group)))
}

func saveGroup(v *visit) error {
	f := formReader{visit: v}
	group := metering.Group{ID: idToSave(&f, v.caller.Group), Name: v.value("name"), Parent: v.value("parent")}
	filter := metering.MeterFilter{
		Search: v.value("q"), Model: v.value("model"), Firmware: v.value("firmware"), Line: v.value("line"), Fault: v.value("fault"),
		ContactWithin: f.duration("contact_within"), NoContactFor: f.duration("no_contact_for"),
		CompleteBefore: f.date("complete_before"), MinDriftSeconds: f.decimal("min_drift_seconds"),
	}
	if filter != (metering.MeterFilter{}) {
		group.Filter = &filter
	}
	if f.err == nil {
		if _, _, f.err = v.caller.SaveGroup(v.ctx, group); f.err == nil {
			return v.redirect("/groups/"+url.PathEscape(group.ID), v.locale.T("The group was saved."))
		}
	}
	groups, err := v.groupIDs()
	if err != nil {
		return err
	}
	return v.renderFailure("group_edit", groupEditPage{locale: v.locale, ID: v.editedID(), Groups: groups}, f.err)
}
