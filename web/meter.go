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
	// Command is the one that the user has just sent, or else the latest one if that has not ended.
	Command *commandProgress
	// Failure is the id of the latest command that failed with the meter's current fault.
	Failure string
	Tabs    []meterTab
	Reads   []readOption
	// SetClock names the type of command that sets the clock, if the user may send it to this meter.
	SetClock string
}

type meterTab struct {
	Path, Label string
	Current     bool
}

// readOption is a choice of "Read now". The one that reads what the current tab shows is selected.
type readOption struct {
	option
	Selected bool
}

// LineAddress gives the meter's line without its options.
func (h meterHead) LineAddress() string {
	address, _, _ := strings.Cut(h.Meter.Line, "?")
	return address
}

// isPlainRead reports whether a type only reads a meter, and needs no parameter.
func isPlainRead(kind command.Type) bool {
	return kind.Access == command.Reads && !slices.ContainsFunc(kind.Inputs, func(in command.Input) bool { return in.Required })
}

// readOptions offers the plain reads that a meter can take. Tab is the path of the current tab, below the meter's.
func (req *pageRequest) readOptions(meter metering.Meter, tab string) (options []readOption) {
	reads := req.sendableTypes(func(kind command.Type) bool { return isPlainRead(kind) && kind.IsCapabilityOf(meter) })
	selected := slices.IndexFunc(reads, func(kind command.Type) bool { return kind.MeterTab == cmp.Or(tab, "/") })
	for i, choice := range req.locale.typeOptions(reads) {
		options = append(options, readOption{choice, i == selected})
	}
	return options
}

func meterTabs(l *locale) []meterTab {
	return []meterTab{
		{Label: l.T("Load curve")},
		{Path: "/instant", Label: l.T("Instant values")},
		{Path: "/billing", Label: l.T("Billing")},
		{Path: "/events", Label: l.T("Events")},
		{Path: "/findings", Label: l.T("Findings")},
		{Path: "/configuration", Label: l.T("Configuration")},
		{Path: "/downloads", Label: l.T("Downloads")},
	}
}

// onMeter serves a tab of a meter's page.
func onMeter(show func(*pageRequest, meterHead) error) handler {
	return func(req *pageRequest) error {
		// Commands are read first. If one shows as ended, the rest of the page then has everything that it stored.
		recent, err := req.caller.Commands(req.ctx, metering.CommandFilter{Meter: req.pathID()},
			metering.Span{}, metering.Paging{Limit: pageSize})
		if err != nil {
			return err
		}
		meter, err := req.caller.Meter(req.ctx, req.pathID())
		if err != nil {
			return err
		}
		head := meterHead{Meter: meter, Path: meterPath(meter.ID), Tabs: meterTabs(req.locale)}
		current := strings.TrimPrefix(req.r.URL.Path, "/meters/"+meter.ID)
		head.Reads = req.readOptions(meter, current)
		if req.maySend(command.SetClock.Name) && command.SetClock.IsCapabilityOf(meter) {
			head.SetClock = command.SetClock.Name
		}
		for i, tab := range head.Tabs {
			head.Tabs[i].Current = tab.Path == current
		}
		for i, c := range recent.Items {
			if c.ID == req.value("command") || i == 0 && !c.Status.Ended() {
				head.Command = new(req.progressOf(c, meter.TimeZone))
			}
			if head.Failure == "" && c.Error != nil && meter.Fault != nil && c.Error.Code == meter.Fault.Code {
				head.Failure = c.ID
			}
		}
		return show(req, head)
	}
}

// resultPath gives the tab of the meter's page that shows what a command read, or else the first tab.
func resultPath(c metering.Command) string {
	return meterPath(c.Meter) + strings.TrimSuffix(command.TypeOf(c.Type).MeterTab, "/")
}

func readMeterNow(req *pageRequest) (err error) {
	request, next := metering.Request{Type: req.value("type")}, url.Values{}
	if req.value("day") != "" {
		// The load curve's tab asks for the days that it shows.
		request.Type = command.ReadCurve.Name
		f := formReader{pageRequest: req}
		window := curveWindowOf(req.value("view"), f.date("day"))
		params := command.CurveParams{Period: metering.Period(f.whole("period")), Span: daysSpan(window.First, window.End())}
		if request.Params, err = json.Marshal(params); cmp.Or(f.err, err) != nil {
			return cmp.Or(f.err, err)
		}
		next = url.Values{"day": {req.value("day")}, "view": {req.value("view")}, "period": {req.value("period")}}
	}
	sent, err := req.caller.Send(req.ctx, req.pathID(), request, "")
	if err != nil {
		return err
	}
	if command.TypeOf(sent.Type).MeterTab == "" {
		return req.redirect("/commands/"+sent.ID, "")
	}
	next.Set("command", sent.ID)
	return req.redirect(resultPath(sent)+"?"+next.Encode(), "")
}
