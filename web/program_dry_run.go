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

func checkDryRun(order metering.CheckedRequest) error {
	if !command.IsDryRun(order) {
		return metering.Errorf(metering.CodeNotFound, "that is not a dry run of program")
	}
	return nil
}

func showDryRun(v *visit) error {
	dryRun, err := v.caller.Command(v.ctx, v.pathID())
	if err == nil {
		err = checkDryRun(dryRun.CheckedRequest)
	}
	if err != nil {
		return err
	}
	zone, err := v.caller.LocalZone(v.ctx, dryRun.Meter, "")
	if err != nil {
		return err
	}
	return v.render("program_dry_run", dryRunPage{Command: dryRun, TimeZone: zone.String(), Outcome: programResultOf(dryRun)})
}

func confirmDryRun(v *visit) error {
	sent, err := v.caller.ConfirmDryRun(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/commands/"+url.PathEscape(sent.ID), "")
}

func previewRevert(v *visit) error {
	dryRun, err := v.caller.Revert(v.ctx, v.pathID(), service.RevertRequest{DryRun: true}, "")
	if err != nil {
		return err
	}
	return v.redirect("/program/commands/"+url.PathEscape(dryRun.ID), "")
}
