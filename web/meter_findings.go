package web

import (
	"strconv"

	"headend/internal/metering"
)

type meterFindingsPage struct {
	meterHead
	metering.Page[metering.ValidationFinding]
	// Accepting is the finding whose form is open.
	Accepting int64
}

// DayOf is the day on which to see a finding in the chart.
func (p meterFindingsPage) DayOf(f metering.ValidationFinding) metering.Date {
	return metering.DayOf(f.To.In(p.Meter.Zone()))
}

func showMeterFindings(v *visit, head meterHead) error { return renderMeterFindings(v, head, nil) }

func renderMeterFindings(v *visit, head meterHead, failure error) (err error) {
	data := meterFindingsPage{meterHead: head}
	data.Accepting, _ = strconv.ParseInt(v.value("finding"), 10, 64)
	filter := metering.FindingFilter{Scope: metering.Scope{Meter: head.Meter.ID}}
	if data.Page, err = v.caller.Findings(v.ctx, filter, metering.Span{}, v.paging()); err != nil {
		return err
	}
	if failure != nil {
		return v.renderFailure("meter_findings", data, failure)
	}
	return v.render("meter_findings", data)
}

func acceptMeterFinding(v *visit, head meterHead) error {
	id, err := serialID(v.value("finding"))
	if err == nil {
		_, err = v.caller.AcceptFinding(v.ctx, id, v.value("comment"))
	}
	if err != nil {
		return renderMeterFindings(v, head, err)
	}
	return v.redirect(head.Path+"/findings", v.locale.T("The finding is accepted."))
}
