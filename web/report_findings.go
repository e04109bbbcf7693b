package web

import (
	"cmp"
	"strconv"

	"headend/internal/metering"
	"headend/internal/report"
)

var findingsReport = reportSpec[metering.Finding]{
	template: "report_findings", route: "/findings", queryFields: []string{"rule", "status"},
	rows: func(f *formReader, s report.Selection) (metering.Page[metering.Finding], error) {
		filter := metering.FindingFilter{Scope: s.Scope, Rule: metering.Rule(f.value("rule")), Status: f.value("status")}
		return f.caller.Findings(f.ctx, filter, s.Span, f.paging())
	},
}

func showFindingsReport(req *pageRequest) error {
	if !req.r.Form.Has("status") {
		req.r.Form.Set("status", metering.FindingOpen)
	}
	return findingsReport.show(req)
}

func reportedFinding(req *pageRequest) (metering.Finding, error) {
	id, err := strconv.ParseInt(req.pathID(), 10, 64)
	if err != nil {
		return metering.Finding{}, metering.Errorf(metering.CodeNotFound, "there is no finding %q", req.pathID())
	}
	return req.caller.Finding(req.ctx, id)
}

func showReportedFinding(req *pageRequest) error {
	finding, err := reportedFinding(req)
	if err != nil {
		return err
	}
	return req.render("report_finding", finding)
}

func acceptReportedFinding(req *pageRequest) error {
	finding, err := reportedFinding(req)
	if err != nil {
		return err
	}
	if _, err := req.caller.AcceptFinding(req.ctx, finding.ID, req.value("comment")); err != nil {
		return req.renderFailure("report_finding", finding, err)
	}
	return req.redirect(localPath(cmp.Or(req.value("next"), "/reports/findings")), req.locale.T("The finding was accepted."))
}
