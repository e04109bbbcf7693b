package metering

import "reflect"

// TariffSearch finds the tariff in force for one contract among a meter's readings of its tariffs. It takes the newest
// reading. If that lacks a table of the calendar, it takes an earlier one that has them all and the same seasons.
type TariffSearch struct {
	Contract int
	// Found is the best so far, or nil.
	Found *Tariff
}

// Consider takes the next reading, newest first, and reports whether earlier ones can no longer matter.
func (s *TariffSearch) Consider(reading []Tariff) (done bool) {
	for _, tariff := range reading {
		switch {
		case tariff.Contract != s.Contract || tariff.Latent || tariff.Seasons == nil:
		case s.Found != nil && !reflect.DeepEqual(s.Found.Seasons, tariff.Seasons):
			return true
		case tariff.HasWholeCalendar():
			s.Found = &tariff
			return true
		case s.Found == nil:
			s.Found = &tariff
		}
	}
	return false
}
