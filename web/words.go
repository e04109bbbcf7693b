package web

import "fmt"

// words are the API's own names, as people say them.
var words = map[string]string{
	"queued": "Queued", "running": "Running", "succeeded": "Succeeded", "failed": "Failed", "expired": "Expired", "cancelled": "Cancelled",

	"no_connection": "No connection", "no_answer": "No answer", "wrong_key": "Wrong key", "refused": "Refused", "unsupported": "Not supported",
	"bad_data": "Bad data", "wrong_meter": "Wrong meter", "not_verified": "Not verified", "deadline": "Out of time",

	"invalid": "Something needs correcting", "unauthorized": "The name or the password is wrong", "forbidden": "Your role does not allow this",
	"not_found": "Not found", "conflict": "This cannot be done now", "too_large": "Too large", "too_many": "Too many at once: wait a few minutes",
	"internal": "The server failed", "unavailable": "The server cannot answer now: try again shortly",

	"viewer": "Viewer", "operator": "Operator", "admin": "Admin",

	"read_curve": "Read load curve", "read_identity": "Read identity", "read_clock": "Read clock", "read_instant": "Read instant values",
	"read_daily": "Read daily values", "read_billing": "Read billing", "read_events": "Read events", "read_configuration": "Read configuration",
	"read_tariff": "Read tariff", "collect": "Collect", "set_clock": "Set clock", "scan": "Scan line", "program": "Program", "audit_tariff": "Audit tariff",

	"active_import": "Active import", "active_export": "Active export",
	"reactive_q1": "Reactive Q1", "reactive_q2": "Reactive Q2", "reactive_q3": "Reactive Q3", "reactive_q4": "Reactive Q4",

	"saved": "Saved", "added": "Added", "deleted": "Deleted", "revoked": "Revoked", "replayed": "Sent again",
	"accepted": "Accepted", "resumed": "Resumed", "adopted": "Adopted", "imported": "Imported",
	"meter": "Meter", "line": "Line", "group": "Group", "batch": "Batch", "command": "Command", "schedule": "Schedule",
	"token": "Token", "user": "User", "swap": "Meter swap", "inventory": "Inventory", "destination": "Destination",
	"delivery": "Delivery", "discovery": "Discovery", "export_schedule": "Export schedule", "finding": "Finding",
	"indicator": "Indicator", "modem_pool": "Modem pool", "tariff_template": "Tariff template", "unavailability": "Unavailability",
	"pending": "Pending", "delivered": "Delivered", "free": "Free", "busy": "Busy", "resting": "Resting",
	"command_ended": "Command ended", "batch_ended": "Batch ended", "new_data": "New data",
	"meter_event": "Meter event", "meter_silent": "Meter silent", "meter_back": "Meter back",
}

// optionsOf offers names by their words.
func optionsOf[T ~string](l *locale, names ...T) (options []option) {
	for _, name := range names {
		options = append(options, option{string(name), l.Word(name)})
	}
	return options
}

// Word gives a status, an error code, a role, a type of command or a channel in the user's language.
func (l *locale) Word(name any) string {
	if english, known := words[fmt.Sprint(name)]; known {
		return l.T(english)
	}
	return fmt.Sprint(name)
}
