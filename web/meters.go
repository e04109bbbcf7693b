package web

import (
	"cmp"
	"strconv"

	"headend/internal/command"
	"headend/internal/metering"
)

type metersPage struct {
	metering.Page[metering.Meter]
	Columns         []sortColumn
	Groups          idList
	Causes, Actions []option
	Filtered        bool
	Removed         bool
}

// meterFaults are the causes that a meter can be failing for.
var meterFaults = []metering.Code{
	metering.CodeNoConnection, metering.CodeNoAnswer, metering.CodeWrongKey, metering.CodeWrongMeter,
	metering.CodeBadData, metering.CodeRefused, metering.CodeUnsupported,
}

// sortColumn is a heading that sorts. Order is how the list is sorted by it now, if it is.
type sortColumn struct{ Label, Next, Order string }

func meterQueryOf(v *visit) (q metering.MeterQuery, err error) {
	q = metering.MeterQuery{
		MeterFilter: metering.MeterFilter{Search: v.value("q"), Fault: v.value("fault"), Line: v.value("line"), Model: v.value("model")},
		Group:       v.value("group"), Sort: v.value("sort"), Removed: v.value("removed") == "true",
	}
	if text := v.value("no_contact_for"); text != "" {
		if err := q.NoContactFor.UnmarshalText([]byte(text)); err != nil {
			return q, metering.Invalid("no_contact_for", "%v", err)
		}
	}
	if err := q.CompleteBefore.UnmarshalText([]byte(v.value("complete_before"))); err != nil {
		return q, metering.Invalid("complete_before", "%v", err)
	}
	drift, err := wholeNumber[int](v, "min_drift_seconds")
	if drift != nil {
		q.MinDriftSeconds = float64(*drift)
	}
	return q, err
}

func showMeters(v *visit) error { return renderMeters(v, nil) }

func renderMeters(v *visit, failure error) error {
	groups, err := v.groupIDs()
	if err != nil {
		return err
	}
	data := metersPage{Groups: groups, Causes: optionsOf(v.locale, meterFaults...), Actions: v.locale.typeOptions(v.sendableTypes(isPlainRead))}
	if v.caller.Actor().Role.Includes(metering.Admin) {
		data.Actions = append(data.Actions, option{command.SetClock.Name, v.locale.Label(command.SetClock.Label)}, option{"group", v.locale.T("Add to a group")}, option{"delete", v.locale.T("Take out of service")})
	}
	query, err := meterQueryOf(v)
	if err == nil {
		data.Page, err = v.caller.Meters(v.ctx, query, v.paging())
	}
	data.Removed, data.Filtered = query.Removed, err != nil || query != metering.MeterQuery{Sort: query.Sort}
	for _, by := range []option{
		{"id", v.locale.T("Meter")}, {"name", v.locale.T("Name")}, {"fault", v.locale.T("State")},
		{"last_contact", v.locale.T("Last contact")}, {"last_complete_day", v.locale.T("Last complete day")}, {"drift", v.locale.T("Clock drift")},
	} {
		column := sortColumn{Label: by.Label, Next: by.Value}
		switch cmp.Or(query.Sort, "id") {
		case by.Value:
			column.Order, column.Next = "ascending", "-"+by.Value
		case "-" + by.Value:
			column.Order = "descending"
		}
		data.Columns = append(data.Columns, column)
	}
	if failure = cmp.Or(failure, err); failure != nil {
		return v.renderFailure("meters", data, failure)
	}
	return v.render("meters", data)
}

func actOnSelection(v *visit) error {
	ids := v.r.PostForm["meters"]
	if len(ids) == 0 {
		return renderMeters(v, metering.Errorf(metering.CodeInvalid, "%s", v.locale.T("Tick the meters first.")))
	}
	switch v.value("action") {
	case "group":
		if err := v.caller.AddToGroup(v.ctx, ids, v.value("to_group")); err != nil {
			return renderMeters(v, err)
		}
		return v.redirect(v.r.URL.RequestURI(), v.locale.T("Meters added to the group: %d.", len(ids)))
	case "delete":
		// Enter in the form presses its first button, which asks no question.
		if v.value("sure") == "" {
			return renderMeters(v, metering.Invalid("action", "%s", v.locale.T("Press Take out of service to confirm.")))
		}
		for _, id := range ids {
			if err := v.caller.DeleteMeter(v.ctx, id, false); err != nil {
				return renderMeters(v, err)
			}
		}
		return v.redirect(v.r.URL.RequestURI(), v.locale.T("Meters taken out of service: %d. Their readings are kept.", len(ids)))
	}
	batch, err := v.caller.SendToMeters(v.ctx, ids, metering.Request{Type: v.value("action"), TimeoutSeconds: retrySeconds})
	if err != nil {
		return renderMeters(v, err)
	}
	return v.redirect("/batches/"+batch.ID, "")
}

// serialID reads the id of a line, a discovery or a finding.
func serialID(text string) (int64, error) {
	id, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, metering.Errorf(metering.CodeNotFound, "there is nothing with the id %q", text)
	}
	return id, nil
}
