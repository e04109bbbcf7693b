package web

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
)

// meterHead is what every tab of a meter's page starts with.
type meterHead struct {
	Meter metering.Meter
	Path  string
	// Command is the one that the user has just sent, or else the last, if it has not ended.
	Command *commandProgress
	// Failure is the last command that failed as the meter is failing.
	Failure     string
	Tabs        []meterTab
	Reads       []option
	MaySetClock bool
	// TabRead is the type of command that reads what this tab shows.
	TabRead string
}

type meterTab struct {
	Path, Label, Read string
	Current           bool
}

// LineAddress leaves out the line's options.
func (h meterHead) LineAddress() string {
	address, _, _ := strings.Cut(h.Meter.Line, "?")
	return address
}

const setClock = "set_clock"

// readsOffered need no parameters.
var readsOffered = []string{
	command.Collect, command.ReadCurve, "read_instant", "read_billing", "read_events", "read_configuration",
	"read_tariff", command.ReadDaily, "read_clock", "read_identity",
}

// readOptions offers those of readsOffered that are possible, and that the user may send.
func (v *visit) readOptions(possible []string) []option {
	return optionsOf(v.locale, slices.DeleteFunc(slices.Clone(readsOffered), func(name string) bool {
		return !slices.Contains(possible, name) || !v.mayAsk(name)
	})...)
}

func meterTabs(l *locale) []meterTab {
	return []meterTab{
		{Label: l.T("Load curve"), Read: command.Collect},
		{Path: "/instant", Label: l.T("Instant values"), Read: "read_instant"},
		{Path: "/billing", Label: l.T("Billing"), Read: "read_billing"},
		{Path: "/events", Label: l.T("Events"), Read: "read_events"},
		{Path: "/findings", Label: l.T("Findings")},
		{Path: "/configuration", Label: l.T("Configuration"), Read: "read_configuration"},
		{Path: "/downloads", Label: l.T("Downloads")},
	}
}

// onMeter serves a tab of a meter's page.
func onMeter(show func(*visit, meterHead) error) handler {
	return func(v *visit) error {
		// Commands are read first, so that the page has all that an ended one stored.
		recent, err := v.caller.Commands(v.ctx, metering.CommandFilter{Meter: v.pathID()}, metering.Span{}, metering.Paging{Limit: pageSize})
		if err != nil {
			return err
		}
		meter, err := v.caller.Meter(v.ctx, v.pathID())
		if err != nil {
			return err
		}
		head := meterHead{Meter: meter, Path: meterPath(meter.ID), Tabs: meterTabs(v.locale), Reads: v.readOptions(meter.Capabilities)}
		head.MaySetClock = v.mayAsk(setClock) && slices.Contains(meter.Capabilities, setClock)
		for i, tab := range head.Tabs {
			if v.r.URL.Path == "/meters/"+meter.ID+tab.Path {
				head.Tabs[i].Current, head.TabRead = true, tab.Read
			}
		}
		for i, c := range recent.Items {
			if c.ID == v.value("command") || i == 0 && !c.Status.Ended() {
				head.Command = new(v.progressOf(c, meter.TimeZone))
			}
			if head.Failure == "" && c.Error != nil && meter.Fault != nil && c.Error.Code == meter.Fault.Code {
				head.Failure = c.ID
			}
		}
		return show(v, head)
	}
}

// resultTabs show what each type of command reads.
var resultTabs = map[string]string{
	"read_instant": "/instant", "read_billing": "/billing", "read_events": "/events", "read_configuration": "/configuration", setClock: "/configuration",
}

func readMeterNow(v *visit) (err error) {
	request, next := metering.Request{Type: v.value("type")}, url.Values{}
	if request.Type == command.ReadCurve && v.value("day") != "" {
		f := formReader{visit: v}
		window := curveWindowOf(v.value("view"), f.date("day"))
		params := command.CurveParams{Period: metering.Period(f.whole("period")), Span: daysSpan(window.First, window.End())}
		if request.Params, err = json.Marshal(params); cmp.Or(f.err, err) != nil {
			return cmp.Or(f.err, err)
		}
		next = url.Values{"day": {v.value("day")}, "view": {v.value("view")}, "period": {v.value("period")}}
	}
	sent, err := v.caller.Send(v.ctx, v.pathID(), request, "")
	if err != nil {
		return err
	}
	if sent.Type == "read_tariff" {
		return v.redirect("/commands/"+sent.ID, "")
	}
	next.Set("command", sent.ID)
	return v.redirect(meterPath(sent.Meter)+resultTabs[sent.Type]+"?"+next.Encode(), "")
}
