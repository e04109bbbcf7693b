package metering

import (
	"encoding/json"
	"slices"
	"time"
)

// Tariff is one contract's programming: the active one, or the latent one that
// will replace it. A table that the meter does not have is absent; one that it
// refused is named in Refused too.
type Tariff struct {
	Contract int  `json:"contract"`
	Latent   bool `json:"latent"`
	// InUse is false when the meter says that this contract is not active.
	InUse       bool              `json:"in_use"`
	Seasons     *Seasons          `json:"seasons,omitempty"`
	SpecialDays *SpecialDays      `json:"special_days,omitempty"`
	Holidays    []DatePattern     `json:"holidays,omitempty"`
	Powers      *ContractedPowers `json:"powers,omitempty"`
	// ClosingDay is "1" to "28", "last" or "none".
	ClosingDay string `json:"closing_day,omitempty"`
	// Activation is when a latent contract takes over.
	Activation time.Time `json:"activation,omitzero"`
	// CurrentPeriod is the tariff period now running, in an active contract.
	CurrentPeriod int `json:"current_period,omitempty"`
	// TimeInvalid is set when the meter flagged any time or date in this tariff.
	TimeInvalid bool      `json:"time_invalid"`
	Refused     []Refusal `json:"refused,omitempty"`
}

// HasWholeCalendar reports whether the meter gave every table that decides an hour's tariff period.
func (t Tariff) HasWholeCalendar() bool { return !slices.ContainsFunc(t.Refused, Refusal.OfCalendar) }

// OfCalendar reports whether the refused part of a tariff is one of the tables that decide an hour's tariff period.
func (r Refusal) OfCalendar() bool {
	return r.Part == "seasons" || r.Part == "special_days" || r.Part == "holidays"
}

// DayType gives the tariff period of each hour, from 00:00. Day types are
// referred to by position, from 1.
type DayType [24]int

// Seasons divide the year.
type Seasons struct {
	Direction  string    `json:"direction"` // "import" or "export"
	Mode       string    `json:"mode"`      // "yearly" or "winter_summer"
	Seasons    []Season  `json:"seasons"`
	DayTypes   []DayType `json:"day_types"`
	Activation time.Time `json:"activation,omitzero"`
}

// Season lasts until the next one starts. In winter_summer mode the first is
// winter, the second is summer, and neither has a start.
type Season struct {
	Month          int `json:"month,omitempty"`
	Day            int `json:"day,omitempty"`
	WorkingDayType int `json:"working_day_type"`
	HolidayDayType int `json:"holiday_day_type"`
}

// SpecialDays override the seasons, with day types of their own.
type SpecialDays struct {
	Days     []SpecialDay `json:"days"`
	DayTypes []DayType    `json:"day_types"`
}

// SpecialDay gives a day type to the dates that match.
type SpecialDay struct {
	Date    DatePattern `json:"date"`
	DayType int         `json:"day_type"`
}

// DatePattern matches dates. A field that is zero matches any.
type DatePattern struct {
	Year    int `json:"year,omitempty"`
	Month   int `json:"month,omitempty"`
	Day     int `json:"day,omitempty"`
	Weekday int `json:"weekday,omitempty"` // 1 is Monday, 7 is Sunday
}

// ContractedPowers are the powers of a contract, by tariff period.
type ContractedPowers struct {
	Periods []ContractedPower `json:"periods"`
	Time    time.Time         `json:"time,omitzero"`
}

// ContractedPower is raw, since no source states its unit.
type ContractedPower struct {
	TariffPeriod int   `json:"tariff_period"`
	Raw          int64 `json:"raw"`
}

// UnmarshalJSON refuses any length but 24, which a plain array would cut or pad.
func (d *DayType) UnmarshalJSON(data []byte) error {
	var periods []int
	if json.Unmarshal(data, &periods) != nil || len(periods) != len(d) {
		return Errorf(CodeInvalid, "a day type is a list of %d tariff periods, one for each hour from 00:00", len(d))
	}
	*d = DayType(periods)
	return nil
}
