package web

import (
	"fmt"
	"strconv"

	"headend/internal/command"
	"headend/internal/metering"
)

// words are the API's own names, as people say them.
var words = map[string]string{
	"queued": "Queued", "running": "Running", "succeeded": "Succeeded", "failed": "Failed", "expired": "Expired", "cancelled": "Cancelled",
	"matches": "Matches", "differs": "Differs",

	"no_connection": "No connection", "no_answer": "No answer", "wrong_key": "Wrong key", "refused": "Refused", "unsupported": "Not supported",
	"bad_data": "Bad data", "wrong_meter": "Wrong meter", "not_verified": "Not verified", "deadline": "Out of time",

	"invalid": "Something needs correcting", "unauthorized": "The name or the password is wrong", "forbidden": "Your role does not allow this",
	"not_found": "Not found", "conflict": "This cannot be done now", "too_large": "Too large", "too_many": "Too many at once: wait a few minutes",
	"internal": "The server failed", "unavailable": "The server cannot answer now: try again shortly",

	"viewer": "Viewer", "operator": "Operator", "admin": "Admin",

	"active_import": "Active import", "active_export": "Active export",
	"reactive_import": "Reactive import", "reactive_export": "Reactive export", "apparent_import": "Apparent import",
	"apparent_export": "Apparent export", "voltage": "Voltage", "current": "Current", "power_factor": "Power factor",
	"frequency": "Frequency", "fraction": "More decimals than the file has",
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

	"known": "On record", "new": "New meter", "moved": "Moved", "swapped": "Swapped", "silent": "Silent", "locked": "Key not known",
	"sent": "Sent", "received": "Received", "noise": "Noise",
	"gap": "Missing", "doubtful": "Doubtful", "unusable": "Invalid", "complete": "Complete", "partial": "Incomplete",

	"invalid_quality": "Flagged as invalid", "doubtful_quality": "Doubtful quality", "negative_value": "Negative value",
	"impossible_value": "Impossible value", "excess_demand": "Excess demand", "value_changed": "Value changed",
	"quarters_mismatch": "Two curves disagree", "closure_mismatch": "Curve differs from the closure",
	"closure_incomplete": "Closure does not add up", "register_mismatch": "Curve differs from the registers",
	"irregular_period": "Irregular period", "partial_reading": "Partial reading", "summer_time": "Summer time",
	"clock_drift": "Clock out", "swap_undated": "Swap with no date", "other_equipment": "Other equipment",
	"habit_official": "Official time", "habit_winter": "Winter time all year", "habit_summer": "Summer time all year",
	"habit_as_stamped": "As its summer bit says",

	"output_reactive_q1_q2": "Reactive Q1 and Q2", "output_reactive_q3_q4": "Reactive Q3 and Q4", "output_max_demand": "Maximum demand",
	"output_tariff_period": "Tariff period", "output_off": "Not in use", "output_unknown": "Not known",
	"output_active_import": "Active import", "output_active_export": "Active export",

	"month_1": "January", "month_2": "February", "month_3": "March", "month_4": "April", "month_5": "May", "month_6": "June",
	"month_7": "July", "month_8": "August", "month_9": "September", "month_10": "October", "month_11": "November", "month_12": "December",
	"weekday_1": "Monday", "weekday_2": "Tuesday", "weekday_3": "Wednesday", "weekday_4": "Thursday", "weekday_5": "Friday",
	"weekday_6": "Saturday", "weekday_7": "Sunday", "all_year": "All year", "winter": "Winter", "summer": "Summer",

	"link_address": "Link address", "point_address": "Point address", "read_key": "Read key", "write_key": "Write key",
	"battery_percent": "Battery level", "automatic_clock_change": "Automatic clock change", "push_button_close": "Closing by push button",
	"min_minutes_between_closes": "Least minutes between closes", "curve_periods": "Curve periods", "ratios": "Transformer ratios",
	"clock_source": "Clock source", "program_label": "Program label", "port_1": "Port 1", "port_1.start": "Start of port 1",
	"port_2": "Port 2", "optical_port": "Optical port", "clock_changes": "Clock changes", "seasons": "Seasons",
	"special_days": "Special days", "closing_day": "Closing day", "activation": "Activation", "holidays": "Holidays", "powers": "Powers",

	"name": "Name", "protocol": "Protocol", "time_zone": "Time zone", "cups": "CUPS", "groups": "Groups", "installed_on": "Installed on",
	"boundary": "Boundary", "side": "The meter's side", "reverse_wired": "Wired in reverse", "contracted_kw": "Contracted power, in kW",

	"peninsula": "Peninsula", "balearics": "Balearic Islands", "canaries": "Canary Islands", "ceuta": "Ceuta", "melilla": "Melilla",

	"planned_outage": "Planned outage", "voltage_drop": "Voltage drop", "carrier_fault": "Carrier fault", "supply_failure": "Supply failure",

	"missing": "Missing", "no_cups": "No CUPS", "channel_missing": "A channel was not read", "off_the_clock": "Off the clock",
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
	text := fmt.Sprint(name)
	if label, known := l.labels[text]; known {
		return l.messages.Message(string(label), label.Message())
	}
	if channel, is := name.(metering.Channel); is {
		if quantity, phase := channel.Quantity(); phase > 0 {
			return l.Word(quantity) + " L" + strconv.Itoa(phase)
		}
	}
	if english, known := words[text]; known {
		return l.T(english)
	}
	if kind := command.TypeOf(text); kind.Result != nil {
		return l.Label(kind.Label)
	}
	return text
}

// Label translates a text that a type of command declares. Its Spanish may be beside that of the type's errors.
func (l *locale) Label(english string) string {
	if translated, found := l.catalog[english]; found {
		return translated
	}
	return l.messages.Message(english, metering.Message{ID: english})
}
