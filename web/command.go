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
	Tariffs        []heldTariff
}

// heldTariff is a contract as it was read from a meter.
type heldTariff struct {
	metering.Tariff
	Grid *tariffGrid
}

// Opens reports whether to show an attempt unfolded: the last one of a command that did not succeed.
func (p commandPage) Opens(attempt int) bool {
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

func heldTariffs(c metering.Command) (held []heldTariff) {
	if result := command.ResultOf[command.TariffResult](c); result != nil {
		for _, tariff := range result.Contracts {
			held = append(held, heldTariff{tariff, tariffGridOf(metering.Calendar{Seasons: tariff.Seasons, SpecialDays: tariff.SpecialDays})})
		}
	}
	return held
}

func showCommand(v *visit) error {
	c, err := v.caller.BareCommand(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	zones, err := v.caller.MeterZones(v.ctx, []string{c.Meter})
	if err != nil {
		return err
	}
	trace, err := v.caller.Trace(v.ctx, c.ID)
	if err != nil {
		return err
	}
	data := commandPage{Command: v.progressOf(c, zones[c.Meter]), Attempts: trace.Items, MeterLink: resultPath(c), Params: indentedJSON(c.Params)}
	data.Result = indentedJSON(c.Result)
	data.Program, data.Tariffs = programResultOf(c), heldTariffs(c)
	if data.Line, err = v.caller.Line(v.ctx, c.LineID); err != nil && metering.CodeOf(err) != metering.CodeNotFound {
		return err
	}
	if curve := data.Command.Curve; curve != nil && curve.IsLoadCurve() {
		data.MeterLink += "?period=" + strconv.Itoa(int(curve.Period)) + "&day=" + metering.DayOf(curve.To).String()
	}
	return v.render("command", data)
}

func indentedJSON(raw json.RawMessage) string {
	var text bytes.Buffer
	if json.Indent(&text, raw, "", "  ") != nil || text.String() == "{}" {
		return ""
	}
	return text.String()
}

func cancelCommand(v *visit) error {
	cancelled, err := v.caller.Cancel(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/commands/"+cancelled.ID, v.locale.T("Cancelled. What was already read is kept."))
}

func retryCommand(v *visit) error {
	again, err := v.caller.Retry(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	return v.redirect("/commands/"+again.ID, "")
}
