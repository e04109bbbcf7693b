package sim

import (
	"errors"
	"fmt"
	"time"

	"headend/internal/metering"
)

// Meter describes one measuring point. Start from NewMeter. A line keeps the
// slices that it is given, so replace them rather than change them.
type Meter struct {
	Link, Point       uint16
	ReadKey, WriteKey metering.Key
	// Serial also seeds the data: meters alike in serial, point, profile and
	// zone hold the same.
	Serial  uint32
	Zone    *time.Location
	Profile Profile
	// Periods are those of curves 1 to 3; 0 is a curve not in use.
	Periods [3]metering.Period

	// ClockOffset is how far ahead the clock starts, and ClockDrift how much it
	// gains in a day. The meter records by its own clock.
	ClockOffset, ClockDrift time.Duration

	// Depth is how far back curves and daily values go; 0 is no limit.
	Depth time.Duration
	// Holes hold the ends of intervals that the meter has lost.
	Holes metering.Ranges
	// ExtraRecords are whole minutes at which every load curve closes a record
	// early. The next one holds only the rest of its period.
	ExtraRecords []time.Time
	// OtherPeriods are times in which a curve had another period.
	OtherPeriods []OtherPeriod
	// Marks set quality bits.
	Marks []Mark
	// Events are logged besides the meter's own.
	Events []metering.Event

	// Tariffs are the contracts in use, active and latent; nil gives the profile's.
	Tariffs []metering.Tariff
	// SpecialWriteMode lets curve periods and ratios be programmed.
	SpecialWriteMode bool
	// Silent makes the meter ignore every frame.
	Silent bool
	Quirks Quirks
}

// Mark sets quality bits on every interval that overlaps a range.
type Mark struct {
	Range   metering.Range
	Quality metering.Quality
}

const firstSerial = 10_000_000

// NewMeter gives a sound meter in Madrid: point 1, read key 1, write key 2,
// curves of 60 and 15 minutes. Links 1, 2 and 3 are a shop, a factory and a PV
// plant, and so on in turn; the serial number is 10,000,000 plus the link.
func NewMeter(link uint16) Meter {
	zone, err := metering.LoadZone(metering.DefaultZone)
	if err != nil {
		panic(err) // the zones are compiled in
	}
	return Meter{
		Link: link, Point: 1, ReadKey: 1, WriteKey: 2,
		Serial:  firstSerial + uint32(link),
		Zone:    zone,
		Profile: [...]Profile{PV, Shop, Factory}[link%3],
		Periods: [3]metering.Period{60, 15},
	}
}

func (m Meter) check() error {
	if m.Zone == nil {
		return errors.New("it has no zone")
	}
	if sites[m.Profile] == nil {
		return fmt.Errorf("%q is not a profile; use shop, factory, pv or steady", m.Profile)
	}
	for _, period := range m.Periods {
		if period != 0 && !period.IsCurve() {
			return fmt.Errorf("a curve cannot have a period of %d minutes; use 5, 15, 30 or 60, or 0 for none", period)
		}
	}
	if m.Depth < 0 {
		return fmt.Errorf("the depth is %s; give a positive one, or 0 for no limit", m.Depth)
	}
	if err := m.checkRecordTimes(); err != nil {
		return err
	}
	for _, t := range m.Tariffs {
		if err := checkTariff(t); err != nil {
			return fmt.Errorf("contract %d: %w", t.Contract, err)
		}
	}
	return m.Quirks.check()
}

func (m Meter) load() load {
	return load{site: sites[m.Profile], zone: m.Zone, seed: uint64(m.Serial)<<16 | uint64(m.Point)}
}
