package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"strconv"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
)

type commandPage struct {
	Command        commandProgress
	Line           metering.Line
	Attempts       []metering.Attempt
	MeterLink      string
	Params, Result string
	Program        *programResult
	Tariffs        []meterTariff
}

// meterTariff is a contract as it was read from a meter.
type meterTariff struct {
	metering.Tariff
	Grid *tariffGrid
}

// IsExpanded reports whether to show an attempt's details at once. That is so for the last attempt of a command that
// did not succeed.
func (p commandPage) IsExpanded(attempt int) bool {
	return attempt == len(p.Attempts)-1 && p.Command.Status != metering.Succeeded
}

// OnlyJSON reports whether the command has a result that the panel shows in no other way.
func (p commandPage) OnlyJSON() bool {
	c := p.Command
	return p.Result != "" && c.Kind().MeterTab == "" && p.Program == nil && p.Tariffs == nil && c.Scan == nil && c.Audited() == nil
}

// Clock writes a frame's time of day.
func (p commandPage) Clock(at time.Time) string {
	return at.In(metering.MustZone(cmp.Or(p.Command.Zone, metering.DefaultZone))).Format("15:04:05.000")
}

func meterTariffs(c metering.Command) (tariffs []meterTariff) {
	if result := command.ResultOf[command.TariffResult](c); result != nil {
		for _, tariff := range result.Contracts {
			tariffs = append(tariffs, meterTariff{
				tariff, tariffGridOf(metering.Calendar{Seasons: tariff.Seasons, SpecialDays: tariff.SpecialDays}),
			})
		}
	}
	return tariffs
}

func showCommand(req *pageRequest) error {
	c, err := req.caller.BareCommand(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	zones, err := req.caller.MeterZones(req.ctx, []string{c.Meter})
	if err != nil {
		return err
	}
	trace, err := req.caller.Trace(req.ctx, c.ID)
	if err != nil {
		return err
	}
	data := commandPage{
		Command: req.progressOf(c, zones[c.Meter]), Attempts: trace.Items,
		MeterLink: resultPath(c), Params: indentedJSON(c.Params),
	}
	data.Result = indentedJSON(c.Result)
	data.Program, data.Tariffs = programResultOf(c), meterTariffs(c)
	if data.Line, err = req.caller.Line(req.ctx, c.LineID); err != nil && metering.CodeOf(err) != metering.CodeNotFound {
		return err
	}
	if curve := data.Command.Curve; curve != nil && curve.IsLoadCurve() {
		data.MeterLink += "?period=" + strconv.Itoa(int(curve.Period)) + "&day=" + metering.DayOf(curve.To).String()
	}
	return req.render("command", data)
}

func indentedJSON(raw json.RawMessage) string {
	var text bytes.Buffer
	if json.Indent(&text, raw, "", "  ") != nil || text.String() == "{}" {
		return ""
	}
	return text.String()
}

func cancelCommand(req *pageRequest) error {
	cancelled, err := req.caller.Cancel(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/commands/"+cancelled.ID, req.locale.T("Cancelled. What was already read is kept."))
}

func retryCommand(req *pageRequest) error {
	again, err := req.caller.Retry(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	return req.redirect("/commands/"+again.ID, "")
}
