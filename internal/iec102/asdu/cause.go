package asdu

import "headend/internal/metering"

// Cause says why a message was sent.
type Cause uint8

// The causes. CauseRequest marks both a plain read and the data that answers any request.
const (
	CauseInitialised       Cause = 4
	CauseRequest           Cause = 5
	CauseActivation        Cause = 6
	CauseConfirmation      Cause = 7
	CauseDeactivation      Cause = 8
	CauseDeactivated       Cause = 9
	CauseTermination       Cause = 10
	CauseNoData            Cause = 13
	CauseTypeUnavailable   Cause = 14
	CauseUnknownRecord     Cause = 15
	CauseUnknownAddress    Cause = 16
	CauseObjectUnavailable Cause = 17
	CausePeriodUnavailable Cause = 18
)

var causeMeanings = map[Cause]metering.Phrase{
	CauseInitialised:       "initialised",
	CauseRequest:           "request or requested",
	CauseActivation:        "activation",
	CauseConfirmation:      "confirmation",
	CauseDeactivation:      "deactivation",
	CauseDeactivated:       "deactivation confirmed",
	CauseTermination:       "termination",
	CauseNoData:            "no such data",
	CauseTypeUnavailable:   "unsupported, or not allowed with this key",
	CauseUnknownRecord:     "unknown record address",
	CauseUnknownAddress:    "unknown address",
	CauseObjectUnavailable: "object unavailable",
	CausePeriodUnavailable: "period unavailable",
}

// Meaning names the cause.
func (c Cause) Meaning() metering.Phrase {
	if meaning, known := causeMeanings[c]; known {
		return meaning
	}
	return "unknown cause"
}
