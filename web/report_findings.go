package web

import (
	"cmp"
	"strconv"

	"headend/internal/metering"
	"headend/internal/report"
)

var findingsReport = reportSpec[metering.Finding]{
	template: "report_findings", route: "/findings", passed: []string{"rule", "status"},
	rows: func(f *formReader, s report.Selection) (metering.Page[metering.Finding], error) {
		filter := metering.FindingFilter{Scope: s.Scope, Rule: metering.Rule(f.value("rule")), Status: f.value("status")}
		return f.caller.Findings(f.ctx, filter, s.Span, f.paging())
	},
}

func showFindingsReport(v *visit) error {
	if !v.r.Form.Has("status") {
		v.r.Form.Set("status", metering.FindingOpen)
	}
	return findingsReport.show(v)
}

func reportedFinding(v *visit) (metering.Finding, error) {
	id, err := strconv.ParseInt(v.pathID(), 10, 64)
	if err != nil {
		return metering.Finding{}, metering.Errorf(metering.CodeNotFound, "there is no finding %q", v.pathID())
	}
	return v.caller.Finding(v.ctx, id)
}

func showReportedFinding(v *visit) error {
	finding, err := reportedFinding(v)
	if err != nil {
		return err
	}
	return v.render("report_finding", finding)
}

func acceptReportedFinding(v *visit) error {
	finding, err := reportedFinding(v)
	if err != nil {
		return err
	}
	if _, err := v.caller.AcceptFinding(v.ctx, finding.ID, v.value("comment")); err != nil {
		return v.renderFailure("report_finding", finding, err)
	}
	return v.redirect(localPath(cmp.Or(v.value("next"), "/reports/findings")), v.locale.T("The finding was accepted."))
}
