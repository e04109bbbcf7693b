package web

import (
	"encoding/json"
	"net/url"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
)

// meterHead is what every tab of a meter's page starts with.
type meterHead struct {
	Meter metering.Meter
	Path  string
	// Command is the one that the user has just sent, or else the last, if it has not ended.
	Command *commandProgress
	// Failure is the last command that failed, while the meter has a fault.
	Failure string
	Reads   []option
}

// readsOffered need no parameters.
var readsOffered = []string{
	command.Collect, command.ReadCurve, "read_instant", "read_billing", "read_events", "read_configuration",
	"read_tariff", command.ReadDaily, "read_clock", "read_identity", "set_clock",
}

// onMeter serves a tab of a meter's page.
func onMeter(tab func(*visit, meterHead) error) handler {
	return func(v *visit) error {
		meter, err := v.caller.Meter(v.ctx, v.param("id"))
		if err != nil {
			return err
		}
		head := meterHead{Meter: meter, Path: meterPath(meter.ID)}
		for _, name := range readsOffered {
			if slices.Contains(meter.Capabilities, name) && v.mayAsk(name) {
				head.Reads = append(head.Reads, option{name, v.locale.Word(name)})
			}
		}
		recent, err := v.caller.Commands(v.ctx, metering.CommandFilter{Meter: meter.ID}, metering.Span{}, metering.Paging{Limit: pageSize})
		if err != nil {
			return err
		}
		for i, c := range recent.Items {
			if c.ID == v.value("command") || i == 0 && !c.Status.Ended() {
				head.Command = new(v.progressOf(c, meter.TimeZone))
			}
			if head.Failure == "" && c.Error != nil && meter.Fault != nil {
				head.Failure = c.ID
			}
		}
		return tab(v, head)
	}
}

// resultTabs show what each type of command reads.
var resultTabs = map[string]string{
	"read_instant": "/instant", "read_billing": "/billing", "read_events": "/events", "read_configuration": "/configuration", "read_clock": "/configuration",
}

func readMeterNow(v *visit) (err error) {
	request, next := metering.Request{Type: v.value("type")}, url.Values{}
	if request.Type == command.ReadCurve && v.value("from") != "" {
		params := command.CurveParams{Span: metering.Span{From: metering.Moment(v.value("from")), To: metering.Moment(v.value("to"))}}
		period, err := wholeNumber[metering.Period](v, "period")
		if err != nil {
			return err
		}
		metering.Overlay(&params.Period, period)
		if request.Params, err = json.Marshal(params); err != nil {
			return err
		}
		next = url.Values{"day": {v.value("day")}, "view": {v.value("view")}, "period": {v.value("period")}}
	}
	sent, err := v.caller.Send(v.ctx, v.param("id"), request, "")
	if err != nil {
		return err
	}
	next.Set("command", sent.ID)
	return v.redirect(meterPath(sent.Meter)+resultTabs[sent.Type]+"?"+next.Encode(), "")
}

func acceptMeterSwap(v *visit) error {
	meter, err := v.caller.AcceptSwap(v.ctx, v.param("id"), v.value("serial"))
	if err != nil {
		return err
	}
	return v.redirect(meterPath(meter.ID), v.locale.T("The meter's serial number is now %s.", meter.Serial))
}
