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

// namedScope reads the fields "meter" and "group". A meter overrides the group "all", which is the form's default.
func (req *pageRequest) namedScope() metering.Scope {
	scope := metering.Scope{Meter: req.value("meter"), Group: req.value("group")}
	if scope.Meter != "" && scope.Group == metering.AllMeters {
		scope.Group = ""
	}
	return scope
}

// checkOneTarget refuses a scope that is not one meter or one group.
func (req *pageRequest) checkOneTarget(scope metering.Scope) error {
	if (scope.Meter == "") == (scope.Group == "") {
		return metering.Invalid("meter", "%s", req.locale.T("Give a meter or a group, and only one of them."))
	}
	return nil
}

func showProgram(req *pageRequest) error {
	data, err := programPageOf(req)
	if err == nil {
		return req.render("program", data)
	}
	groups, listErr := req.groupIDs()
	if !req.r.Form.Has("meter") && !req.r.Form.Has("group") {
		err = nil
	}
	return req.renderChecked("program_target", programTargetPage{groups}, cmp.Or(listErr, err))
}

func programPageOf(req *pageRequest) (data programPage, err error) {
	data = programPage{
		Scope:       metering.Scope{Meter: req.value("meter"), Group: req.value("group")},
		Unconfirmed: req.service.AllowUnconfirmedWrites,
	}
	if err := req.checkOneTarget(data.Scope); err != nil {
		return data, err
	}
	if data.Templates, err = req.templateIDs(); err != nil {
		return data, err
	}
	if data.Meter != "" {
		return data, data.addMeter(req)
	}
	return data, data.addGroup(req)
}

func (p *programPage) addMeter(req *pageRequest) error {
	meter, err := req.caller.Meter(req.ctx, p.Meter)
	if err != nil {
		return err
	}
	p.Programmable, p.TimeZone = meter.Programmable, meter.TimeZone
	past, err := req.caller.Commands(req.ctx, metering.CommandFilter{Meter: meter.ID, Type: command.Program.Name},
		metering.Span{}, metering.Paging{Limit: 2 * recentShown})
	for _, c := range past.Items {
		if result := programResultOf(c); result != nil && !result.DryRun {
			p.History = append(p.History, result)
		}
	}
	return err
}

func (p *programPage) addGroup(req *pageRequest) error {
	group, err := req.caller.Group(req.ctx, p.Group)
	if err != nil {
		return err
	}
	p.Programmable, p.Members = true, *group.Meters
	past, err := req.caller.Batches(req.ctx, p.Group, "", metering.Paging{Limit: recentShown})
	for _, batch := range past.Items {
		if batch.Rollout != nil {
			p.Rollouts = append(p.Rollouts, batch)
		}
	}
	return err
}

// startDryRun sends the programming form as a dry run. The meter is written only when the user confirms that on its
// page.
func startDryRun(req *pageRequest) error {
	data, err := programPageOf(req)
	if err != nil {
		return err
	}
	f := formReader{pageRequest: req}
	request := command.ProgramParams{Settings: f.settings(data.Scope), DryRun: true}.Request()
	if request.TimeoutSeconds = f.seconds("timeout_seconds"); f.err != nil {
		return req.renderFailure("program", data, f.err)
	}
	if data.Group != "" {
		request.TimeoutSeconds = cmp.Or(request.TimeoutSeconds, groupDryRunSeconds)
	}
	path, err := req.sendTo(data.Scope, request)
	if err != nil {
		return req.renderFailure("program", data, err)
	}
	return req.redirect("/program"+path, "")
}

// sendTo sends a request to a meter or a group, and gives the path of its command or batch.
func (req *pageRequest) sendTo(scope metering.Scope, request metering.Request) (path string, err error) {
	if scope.Meter != "" {
		sent, err := req.caller.Send(req.ctx, scope.Meter, request, "")
		return "/commands/" + url.PathEscape(sent.ID), err
	}
	sent, err := req.caller.SendToGroup(req.ctx, scope.Group, service.BatchRequest{Request: request}, "")
	return "/batches/" + url.PathEscape(sent.ID), err
}
