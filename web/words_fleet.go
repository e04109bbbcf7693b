package web

import "maps"

func init() {
	maps.Copy(words, map[string]string{
		"known": "On record", "new": "New meter", "moved": "Moved", "swapped": "Swapped", "silent": "Silent", "locked": "Key not known",
		"sent": "Sent", "received": "Received", "noise": "Noise",
		"gap": "Missing", "doubtful": "Doubtful", "unusable": "Invalid", "complete": "Complete", "partial": "Incomplete",

		"invalid_quality": "Flagged as invalid", "doubtful_quality": "Doubtful quality", "negative_value": "Negative value",
		"impossible_value": "Impossible value", "excess_demand": "Excess demand", "value_changed": "Value changed",
		"quarters_mismatch": "Quarters differ from the hour", "closure_mismatch": "Curve differs from the closure",

		"output_reactive_q1_q2": "Reactive Q1 and Q2", "output_reactive_q3_q4": "Reactive Q3 and Q4", "output_max_demand": "Maximum demand",
		"output_tariff_period": "Tariff period", "output_off": "Not in use", "output_unknown": "Not known",
		"output_active_import": "Active import", "output_active_export": "Active export",
	})
}
