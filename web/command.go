package web

import (
	"bytes"
	"encoding/json"
	"strconv"

	"headend/internal/command"
	"headend/internal/metering"
)

// commandProgress is a command, and how far it has got against its work and its deadline.
type commandProgress struct {
	commandRow
	MayAsk bool
	// Used and Limit are seconds.
	Used, Limit int
	// One of these is set, once a command of its type has a result.
	Curve    *command.CurveResult
	Scan     *command.ScanResult
	Collect  *command.CollectResult
	Identity *metering.Identity
	Clock    *metering.Clock
}

// Left is the seconds until the deadline.
func (p commandProgress) Left() int { return p.Limit - p.Used }

// Took is the seconds from its start to its end.
func (p commandProgress) Took() float64 { return p.EndedAt.Sub(p.StartedAt).Seconds() }

func resultAs[T any](c metering.Command) *T {
	var result T
	if json.Unmarshal(c.Result, &result) != nil {
		return nil
	}
	return &result
}

func (v *visit) progressOf(c metering.Command, zone string) commandProgress {
	p := commandProgress{commandRow: commandRow{c, zone}, MayAsk: v.mayAsk(c.Type), Limit: int(c.Deadline.Sub(c.NotBefore).Seconds())}
	p.Used = min(p.Limit, max(0, int(v.service.Now().Sub(c.NotBefore).Seconds())))
	switch {
	case c.Type == command.ReadCurve || c.Type == command.ReadDaily:
		p.Curve = resultAs[command.CurveResult](c)
	case c.Type == command.Scan:
		p.Scan = resultAs[command.ScanResult](c)
	case c.Type == command.Collect:
		p.Collect = resultAs[command.CollectResult](c)
	case c.Type == "read_identity" && c.Status == metering.Succeeded:
		p.Identity = resultAs[metering.Identity](c)
	case c.Type == "read_clock" && c.Status == metering.Succeeded:
		p.Clock = resultAs[metering.Clock](c)
	}
	return p
}

type commandPage struct {
	Command        commandProgress
	Line           metering.Line
	Attempts       []metering.Attempt
	Tab            string
	Params, Result string
}

func showCommand(v *visit) error {
	c, err := v.caller.Command(v.ctx, v.param("id"))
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
	data := commandPage{Command: v.progressOf(c, zones[c.Meter]), Attempts: trace.Items, Tab: resultTabs[c.Type], Params: indentedJSON(c.Params)}
	if data.Line, err = v.caller.Line(v.ctx, c.LineID); err != nil && metering.CodeOf(err) != metering.CodeNotFound {
		return err
	}
	if curve := data.Command.Curve; curve != nil {
		data.Tab = "?period=" + strconv.Itoa(int(curve.Period)) + "&day=" + metering.DayOf(curve.To).String()
	} else {
		data.Result = indentedJSON(c.Result)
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
	cancelled, err := v.caller.Cancel(v.ctx, v.param("id"))
	if err != nil {
		return err
	}
	return v.redirect("/commands/"+cancelled.ID, v.locale.T("Cancelled. What was already read is kept."))
}

func retryCommand(v *visit) error {
	again, err := v.caller.Retry(v.ctx, v.param("id"))
	if err != nil {
		return err
	}
	return v.redirect("/commands/"+again.ID, "")
}
