package web

import "maps"

// The names that programming and reports add to words.
func init() {
	maps.Copy(words, map[string]string{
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

		"peninsula": "Peninsula", "balearics": "Balearic Islands", "canaries": "Canary Islands", "ceuta": "Ceuta", "melilla": "Melilla",

		"planned_outage": "Planned outage", "voltage_drop": "Voltage drop", "carrier_fault": "Carrier fault", "supply_failure": "Supply failure",

		"missing": "Missing", "no_cups": "No CUPS", "channel_missing": "A channel was not read", "off_the_clock": "Off the clock",
	})
}
