package web

import (
	"cmp"
	"net/url"

	"headend/internal/metering"
	"headend/internal/service"
)

type groupPage struct {
	metering.Group
	Members int
	Rules   []option
	Below   groupTree
	Batches []batchProgress
	commandForm
}

func showGroup(v *visit) error { return showGroupWith(v, nil) }

func showGroupWith(v *visit, failure error) error {
	group, err := v.caller.Group(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	below, treeErr := groupTreeBelow(v, group.ID)
	choices, choicesErr := commandFormOf(v, false)
	batches, err := v.caller.Batches(v.ctx, group.ID, "", metering.Paging{Limit: recentShown / 2})
	if err := cmp.Or(treeErr, choicesErr, err); err != nil {
		return err
	}
	data := groupPage{Group: group, Members: *group.Meters, Below: below, commandForm: choices}
	for _, batch := range batches.Items {
		data.Batches = append(data.Batches, batchProgress{batch})
	}
	start := groupFormOf(group)
	for _, input := range groupFilterInputs(v.locale) {
		if text := url.Values(start).Get(input.Value); text != "" {
			if input.Value == "fault" {
				text = v.locale.faultRule(text)
			}
			data.Rules = append(data.Rules, option{Value: text, Label: input.Label})
		}
	}
	return v.renderChecked("group", data, failure)
}

func sendToWholeGroup(v *visit) error {
	f := formReader{visit: v}
	request := service.BatchRequest{Request: f.commandRequest(), Window: f.duration("window")}
	if request.NotBefore = f.instant("not_before", metering.MustZone(metering.DefaultZone)); f.err != nil {
		return showGroupWith(v, f.err)
	}
	batch, err := v.caller.SendToGroup(v.ctx, v.pathID(), request, "")
	if err != nil {
		return showGroupWith(v, err)
	}
	return v.redirect("/batches/"+url.PathEscape(batch.ID), "")
}

func deleteGroup(v *visit) error {
	if err := v.caller.DeleteGroup(v.ctx, v.pathID()); err != nil {
		return showGroupWith(v, err)
	}
	return v.redirect("/groups", v.locale.T("The group was deleted. Its meters stay."))
}

func (l *locale) faultRule(fault string) string {
	switch fault {
	case metering.AnyFault:
		return l.T("With any fault")
	case metering.NoFault:
		return l.T("With no fault")
	}
	return l.Word(fault)
}
