package web

import (
	"cmp"
	"net/url"
	"strconv"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
	"headend/internal/tariff"
)

const (
	// groupDryRunSeconds keeps a meter that cannot be reached from holding up a confirmation for hours.
	groupDryRunSeconds = 600
	lastClosingDay     = 28
	recentShown        = 10
)

type programPage struct {
	metering.Scope
	// Members counts a group's meters.
	Members      int
	TimeZone     string
	Programmable bool
	Unconfirmed  bool
	Templates    idList
	History      []*programResult
	Rollouts     []metering.Batch
}

func (programPage) OutputRows() int { return outputRows }

func (programPage) Periods() (numbers []int) {
	for period := range tariff.MaxPeriod {
		numbers = append(numbers, period+1)
	}
	return numbers
}

func (programPage) ClosingDays() (days []option) {
	for day := 1; day <= lastClosingDay; day++ {
		days = append(days, option{strconv.Itoa(day), strconv.Itoa(day)})
	}
	return days
}

type programTargetPage struct{ Groups idList }

// namedScope reads the fields meter and group. The group "all" gives way to a meter, being what a list opens on.
func (v *visit) namedScope() metering.Scope {
	scope := metering.Scope{Meter: v.value("meter"), Group: v.value("group")}
	if scope.Meter != "" && scope.Group == metering.AllMeters {
		scope.Group = ""
	}
	return scope
}

// oneTarget refuses a scope that is not one meter or one group.
func (v *visit) oneTarget(scope metering.Scope) error {
	if (scope.Meter == "") == (scope.Group == "") {
		return metering.Invalid("meter", "%s", v.locale.T("Give a meter or a group, and only one of them."))
	}
	return nil
}

func showProgram(v *visit) error {
	data, err := programPageOf(v)
	if err == nil {
		return v.render("program", data)
	}
	groups, listErr := v.groupIDs()
	if !v.r.Form.Has("meter") && !v.r.Form.Has("group") {
		err = nil
	}
	return v.renderChecked("program_target", programTargetPage{groups}, cmp.Or(listErr, err))
}

func programPageOf(v *visit) (data programPage, err error) {
	data = programPage{Scope: metering.Scope{Meter: v.value("meter"), Group: v.value("group")}, Unconfirmed: v.service.AllowUnconfirmedWrites}
	if err := v.oneTarget(data.Scope); err != nil {
		return data, err
	}
	if data.Templates, err = v.templateIDs(); err != nil {
		return data, err
	}
	if data.Meter != "" {
		return data, data.addMeter(v)
	}
	return data, data.addGroup(v)
}

func (p *programPage) addMeter(v *visit) error {
	meter, err := v.caller.Meter(v.ctx, p.Meter)
	if err != nil {
		return err
	}
	p.Programmable, p.TimeZone = meter.Programmable, meter.TimeZone
	past, err := v.caller.Commands(v.ctx, metering.CommandFilter{Meter: meter.ID, Type: command.Program.Name}, metering.Span{}, metering.Paging{Limit: 2 * recentShown})
	for _, c := range past.Items {
		if result := programResultOf(c); result != nil && !result.DryRun {
			p.History = append(p.History, result)
		}
	}
	return err
}

func (p *programPage) addGroup(v *visit) error {
	group, err := v.caller.Group(v.ctx, p.Group)
	if err != nil {
		return err
	}
	p.Programmable, p.Members = true, *group.Meters
	past, err := v.caller.Batches(v.ctx, p.Group, "", metering.Paging{Limit: recentShown})
	for _, batch := range past.Items {
		if batch.Rollout != nil {
			p.Rollouts = append(p.Rollouts, batch)
		}
	}
	return err
}

// startDryRun is all that the form can do: only a dry run's own page writes.
func startDryRun(v *visit) error {
	data, err := programPageOf(v)
	if err != nil {
		return err
	}
	f := formReader{visit: v}
	request := command.ProgramParams{Settings: f.settings(data.Scope), DryRun: true}.Request()
	if request.TimeoutSeconds = f.seconds("timeout_seconds"); f.err != nil {
		return v.renderFailure("program", data, f.err)
	}
	if data.Group != "" {
		request.TimeoutSeconds = cmp.Or(request.TimeoutSeconds, groupDryRunSeconds)
	}
	path, err := v.sendTo(data.Scope, request)
	if err != nil {
		return v.renderFailure("program", data, err)
	}
	return v.redirect("/program"+path, "")
}

// sendTo sends a request to a meter or a group, and gives the path of its command or batch.
func (v *visit) sendTo(scope metering.Scope, request metering.Request) (path string, err error) {
	if scope.Meter != "" {
		sent, err := v.caller.Send(v.ctx, scope.Meter, request, "")
		return "/commands/" + url.PathEscape(sent.ID), err
	}
	sent, err := v.caller.SendToGroup(v.ctx, scope.Group, service.BatchRequest{Request: request}, "")
	return "/batches/" + url.PathEscape(sent.ID), err
}
