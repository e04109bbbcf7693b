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

func showGroup(req *pageRequest) error { return showGroupWith(req, nil) }

func showGroupWith(req *pageRequest, failure error) error {
	group, err := req.caller.Group(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	below, treeErr := groupTreeBelow(req, group.ID)
	choices, choicesErr := commandFormOf(req, false)
	batches, err := req.caller.Batches(req.ctx, group.ID, "", metering.Paging{Limit: recentShown / 2})
	if err := cmp.Or(treeErr, choicesErr, err); err != nil {
		return err
	}
	data := groupPage{Group: group, Members: *group.Meters, Below: below, commandForm: choices}
	for _, batch := range batches.Items {
		data.Batches = append(data.Batches, batchProgress{batch})
	}
	values := groupFormOf(group)
	for _, input := range groupFilterInputs(req.locale) {
		if text := url.Values(values).Get(input.Value); text != "" {
			if input.Value == "fault" {
				text = req.locale.faultRule(text)
			}
			data.Rules = append(data.Rules, option{Value: text, Label: input.Label})
		}
	}
	return req.renderChecked("group", data, failure)
}

func sendToWholeGroup(req *pageRequest) error {
	f := formReader{pageRequest: req}
	request := service.BatchRequest{Request: f.commandRequest(), Window: f.duration("window")}
	if request.NotBefore = f.instant("not_before", metering.MustZone(metering.DefaultZone)); f.err != nil {
		return showGroupWith(req, f.err)
	}
	batch, err := req.caller.SendToGroup(req.ctx, req.pathID(), request, "")
	if err != nil {
		return showGroupWith(req, err)
	}
	return req.redirect("/batches/"+url.PathEscape(batch.ID), "")
}

func deleteGroup(req *pageRequest) error {
	if err := req.caller.DeleteGroup(req.ctx, req.pathID()); err != nil {
		return showGroupWith(req, err)
	}
	return req.redirect("/groups", req.locale.T("The group was deleted. Its meters stay."))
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
