package metering

import "time"

// Calendar gives a tariff period to every hour.
type Calendar struct {
	Seasons     *Seasons     `json:"seasons,omitempty"`
	SpecialDays *SpecialDays `json:"special_days,omitempty"`
}

// Tariff gives a contract that is programmed with the calendar.
func (c Calendar) Tariff() Tariff {
	return Tariff{InUse: true, Seasons: c.Seasons, SpecialDays: c.SpecialDays}
}

// TariffTemplate is a named calendar, to program meters with or compare them to.
type TariffTemplate struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// TimeZone is the one that an instant's period is looked up in. A meter goes by its own.
	TimeZone string `json:"time_zone"`
	Calendar
	BuiltIn bool      `json:"built_in"`
	SavedBy string    `json:"saved_by,omitempty"`
	SavedAt time.Time `json:"saved_at,omitzero"`
}

// TariffPeriodAt is the tariff period of an instant.
type TariffPeriodAt struct {
	At           time.Time `json:"at"`
	TariffPeriod int       `json:"tariff_period"`
}

// HourDifference is an hour that a meter bills in another period than a template does.
type HourDifference struct {
	Start time.Time `json:"start"`
	// MeterPeriod is 0 where the meter's tables give none.
	MeterPeriod    int `json:"meter_period"`
	TemplatePeriod int `json:"template_period"`
}
