package web

import "headend/internal/metering"

type meterFindingsPage struct {
	meterHead
	metering.Page[metering.Finding]
}

// DayOf is the day on which to see a finding in the chart.
func (p meterFindingsPage) DayOf(f metering.Finding) metering.Date {
	return metering.DayOf(f.To.In(p.Meter.Zone()))
}

func showMeterFindings(req *pageRequest, head meterHead) error {
	found, err := req.caller.Findings(req.ctx, metering.FindingFilter{Scope: metering.Scope{Meter: head.Meter.ID}},
		metering.Span{}, req.paging())
	if err != nil {
		return err
	}
	return req.render("meter_findings", meterFindingsPage{head, found})
}
