package web

import (
	"net/url"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
)

type dryRunPage struct {
	metering.Command
	TimeZone string
	Outcome  *programResult
}

func checkDryRun(request metering.CheckedRequest) error {
	if !command.IsDryRun(request) {
		return metering.Errorf(metering.CodeNotFound, "that is not a dry run of program")
	}
	return nil
}

func showDryRun(req *pageRequest) error {
	dryRun, err := req.caller.Command(req.ctx, req.pathID())
	if err == nil {
		err = checkDryRun(dryRun.CheckedRequest)
	}
	if err != nil {
		return err
	}
	zone, err := req.caller.LocalZone(req.ctx, dryRun.Meter, "")
	if err != nil {
		return err
	}
	return req.render("program_dry_run", dryRunPage{Command: dryRun, TimeZone: zone.String(), Outcome: programResultOf(dryRun)})
}

func confirmDryRun(req *pageRequest) error {
	sent, err := req.caller.ConfirmDryRun(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/commands/"+url.PathEscape(sent.ID), "")
}

func previewRevert(req *pageRequest) error {
	dryRun, err := req.caller.Revert(req.ctx, req.pathID(), service.RevertRequest{DryRun: true}, "")
	if err != nil {
		return err
	}
	return req.redirect("/program/commands/"+url.PathEscape(dryRun.ID), "")
}
