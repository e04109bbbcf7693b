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

// sortColumn is a heading that sorts the list. Order is the list's present order in this column, if any. Next is the
// sort that a click asks for.
type sortColumn struct{ Label, Next, Order string }

func meterQueryOf(req *pageRequest) (q metering.MeterQuery, err error) {
	q = metering.MeterQuery{
		MeterFilter: metering.MeterFilter{
			Search: req.value("q"), Fault: req.value("fault"), Line: req.value("line"), Model: req.value("model"),
		},
		Group: req.value("group"), Sort: req.value("sort"), Removed: req.value("removed") == "true",
	}
	if text := req.value("no_contact_for"); text != "" {
		if err := q.NoContactFor.UnmarshalText([]byte(text)); err != nil {
			return q, metering.Invalid("no_contact_for", "%v", err)
		}
	}
	if err := q.CompleteBefore.UnmarshalText([]byte(req.value("complete_before"))); err != nil {
		return q, metering.Invalid("complete_before", "%v", err)
	}
	drift, err := wholeNumber[int](req, "min_drift_seconds")
	if drift != nil {
		q.MinDriftSeconds = float64(*drift)
	}
	return q, err
}

func showMeters(req *pageRequest) error { return renderMeters(req, nil) }

func renderMeters(req *pageRequest, failure error) error {
	groups, err := req.groupIDs()
	if err != nil {
		return err
	}
	data := metersPage{
		Groups: groups, Causes: optionsOf(req.locale, meterFaults...),
		Actions: req.locale.typeOptions(req.sendableTypes(isPlainRead)),
	}
	if req.caller.Actor().Role.Includes(metering.Admin) {
		data.Actions = append(data.Actions, option{command.SetClock.Name, req.locale.Label(command.SetClock.Label)},
			option{"group", req.locale.T("Add to a group")}, option{"delete", req.locale.T("Take out of service")})
	}
	query, err := meterQueryOf(req)
	if err == nil {
		data.Page, err = req.caller.Meters(req.ctx, query, req.paging())
	}
	data.Removed, data.Filtered = query.Removed, err != nil || query != metering.MeterQuery{Sort: query.Sort}
	for _, by := range []option{
		{"id", req.locale.T("Meter")}, {"name", req.locale.T("Name")}, {"fault", req.locale.T("State")},
		{"last_contact", req.locale.T("Last contact")},
		{"last_complete_day", req.locale.T("Last complete day")},
		{"drift", req.locale.T("Clock drift")},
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
		return req.renderFailure("meters", data, failure)
	}
	return req.render("meters", data)
}

func actOnSelection(req *pageRequest) error {
	ids := req.r.PostForm["meters"]
	if len(ids) == 0 {
		return renderMeters(req, metering.Errorf(metering.CodeInvalid, "%s", req.locale.T("Tick the meters first.")))
	}
	switch req.value("action") {
	case "group":
		if err := req.caller.AddToGroup(req.ctx, ids, req.value("to_group")); err != nil {
			return renderMeters(req, err)
		}
		return req.redirect(req.r.URL.RequestURI(), req.locale.T("Meters added to the group: %d.", len(ids)))
	case "delete":
		// Enter in the form presses its first button, which asks no question.
		if req.value("sure") == "" {
			return renderMeters(req, metering.Invalid("action", "%s", req.locale.T("Press Take out of service to confirm.")))
		}
		for _, id := range ids {
			if err := req.caller.DeleteMeter(req.ctx, id, false); err != nil {
				return renderMeters(req, err)
			}
		}
		return req.redirect(req.r.URL.RequestURI(),
			req.locale.T("Meters taken out of service: %d. Their readings are kept.", len(ids)))
	}
	batch, err := req.caller.SendToMeters(req.ctx, ids, metering.Request{
		Type: req.value("action"), TimeoutSeconds: interactiveBatchSeconds,
	})
	if err != nil {
		return renderMeters(req, err)
	}
	return req.redirect("/batches/"+batch.ID, "")
}

// numericID reads the id of a line or a discovery.
func numericID(text string) (int64, error) {
	id, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, metering.Errorf(metering.CodeNotFound, "there is nothing with the id %q", text)
	}
	return id, nil
}
