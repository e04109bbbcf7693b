package report

import (
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
	"headend/internal/validation"
)

// EnergyTotal is one hour, day, month or tariff period. A channel with no
// usable value in it is absent, which is not zero.
type EnergyTotal struct {
	metering.Range
	TariffPeriod int `json:"tariff_period,omitempty"`
	// Measures are the exact sums. The six fields after it are some of them again, rounded once.
	Measures     Sums   `json:"measures"`
	ActiveImport *int64 `json:"active_import,omitempty"`
	ActiveExport *int64 `json:"active_export,omitempty"`
	ReactiveQ1   *int64 `json:"reactive_q1,omitempty"`
	ReactiveQ2   *int64 `json:"reactive_q2,omitempty"`
	ReactiveQ3   *int64 `json:"reactive_q3,omitempty"`
	ReactiveQ4   *int64 `json:"reactive_q4,omitempty"`
	// MaxDemand is of import, and MaxExport of export, by all the meters together.
	MaxDemand Peak `json:"max_demand,omitzero"`
	MaxExport Peak `json:"max_export,omitzero"`
	// Intervals counts the stored intervals, and Missing those that are due and not stored. Invalid counts the stored
	// ones that have a value which the total leaves out.
	Intervals int `json:"intervals"`
	Missing   int `json:"missing_intervals"`
	Invalid   int `json:"invalid_intervals"`
	// Doubted counts the intervals that are in the total, but have a finding that keeps them from being firm.
	Doubted int `json:"doubted_intervals,omitempty"`
}

// Sums are a total for each of some channels.
type Sums map[metering.Channel]metering.Decimal

// Add adds to a channel's total.
func (s Sums) Add(channel metering.Channel, amount metering.Decimal) {
	s[channel] = s[channel].Add(amount)
}

// Get gives a channel's total, if it has one.
func (s Sums) Get(channel metering.Channel) (sum metering.Decimal, present bool) {
	sum, present = s[channel]
	return sum, present
}

type bucket struct {
	EnergyTotal
	// The market's channels are added up apart from Measures, since a map would be slow for a whole fleet.
	sums    [metering.Reserve7]metering.Decimal
	present [metering.Reserve7]bool
	// demands are of import and of export.
	demands [2]demand
	// zones are those of the meters in it, whose days begin at different instants.
	zones []*time.Location
}

// energySums puts each interval in the bucket of its start, by its own meter's calendar.
type energySums struct {
	by      string
	tariff  *metering.Tariff
	buckets map[int64]*bucket
}

// key gives the bucket of an interval that starts at some instant. All that start before until are in the same bucket.
func (e *energySums) key(start time.Time) (key int64, until time.Time, err error) {
	switch e.by {
	case ByHour:
		hour := start.Truncate(time.Hour)
		return hour.Unix(), hour.Add(time.Hour), nil
	case ByDay, ByMonth:
		day := metering.DateOf(start)
		until = day.AddDays(1).Start(start.Location())
		if e.by == ByMonth {
			day = day.AddDays(1 - start.Day())
		}
		return int64(day), until, nil
	}
	period, err := tariff.Period(*e.tariff, start)
	return int64(period), start.Add(time.Duration(60-start.Minute()) * time.Minute), err
}

func (e *energySums) bucketAt(s Series, start time.Time) (_ *bucket, until time.Time, err error) {
	key, until, err := e.key(start)
	if err != nil {
		return nil, until, metering.Invalid("tariff", "the calendar of meter %q cannot be used: %v", s.ID, err)
	}
	b := e.buckets[key]
	if b == nil {
		b = &bucket{EnergyTotal: EnergyTotal{Measures: Sums{}}}
		e.buckets[key] = b
	}
	if zone := s.Zone(); !slices.Contains(b.zones, zone) {
		b.zones = append(b.zones, zone)
	}
	return b, until, nil
}

func (e *energySums) add(s Series) error {
	missing, err := s.Days(func(_ metering.Date, intervals []metering.Interval) (err error) {
		var b *bucket
		var untilEnd time.Time
		for i := range intervals {
			if end := intervals[i].End; !end.Before(untilEnd) {
				var until time.Time
				if b, until, err = e.bucketAt(s, s.Period.Add(end, -1)); err != nil {
					return err
				}
				untilEnd = s.Period.Add(until, 1)
			}
			b.add(&intervals[i], s.Period, &s.Firmness)
		}
		return nil
	})
	for _, gap := range missing {
		for start := gap.From; start.Before(gap.To); {
			b, until, err := e.bucketAt(s, start)
			if err != nil {
				return err
			}
			count := max(1, s.Period.Count(metering.Range{From: start, To: metering.Earlier(until, gap.To)}))
			b.Missing, start = b.Missing+count, s.Period.Add(start, count)
		}
	}
	return err
}

func (b *bucket) add(interval *metering.Interval, period metering.Period, firmness *validation.Firmness) {
	invalid, irregular := false, false
	if firmness.Doubted(interval.End) {
		b.Doubted, irregular = b.Doubted+1, firmness.Irregular(interval.End)
	}
	for channel, value := range interval.Energies() {
		if validation.ClassifyValue(value, period) == validation.Invalid {
			invalid = true
			continue
		}
		if channel < metering.Reserve7 {
			b.sums[channel], b.present[channel] = b.sums[channel].Add(value.Amount), true
		} else {
			b.Measures.Add(channel, value.Amount)
		}
		if channel <= metering.ActiveExport && !irregular {
			b.demands[channel].add(interval.End, period, value.Amount)
		}
	}
	if b.Intervals++; invalid {
		b.Invalid++
	}
}

// span gives the part of a bucket that lies in the report's range, for meters in that range's zone.
func (e *energySums) span(key int64, during metering.Range) metering.Range {
	whole, zone := during, during.From.Location()
	switch e.by {
	case ByHour:
		whole = metering.Range{From: time.Unix(key, 0), To: time.Unix(key, 0).Add(time.Hour)}
	case ByDay:
		whole = metering.Date(key).Range(zone)
	case ByMonth:
		whole.From = metering.Date(key).Start(zone)
		whole.To = whole.From.AddDate(0, 1, 0)
	}
	// A bucket that the range cuts shows its true span, so that it is not taken for a whole day or month.
	if part := whole.Intersect(during); !part.Empty() {
		return part
	}
	return whole
}

// total gives a bucket's figures, with its times in zone. The function rangeIn gives the report's range in any zone.
func (e *energySums) total(key int64, zone *time.Location, rangeIn func(*time.Location) metering.Range) EnergyTotal {
	b := e.buckets[key]
	total := b.EnergyTotal
	total.Range = e.span(key, rangeIn(b.zones[0]))
	for _, other := range b.zones[1:] {
		span := e.span(key, rangeIn(other))
		total.Range = metering.Range{From: metering.Earlier(total.From, span.From), To: metering.Later(total.To, span.To)}
	}
	if total.Range = total.In(zone); e.by == ByTariffPeriod {
		total.TariffPeriod = int(key)
	}
	for channel, into := range []**int64{&total.ActiveImport, &total.ActiveExport, &total.ReactiveQ1, &total.ReactiveQ2, &total.ReactiveQ3, &total.ReactiveQ4} {
		if sum := b.sums[channel]; b.present[channel] {
			*into, total.Measures[metering.Channel(channel)] = new(sum.Round()), sum
		}
	}
	total.MaxDemand, total.MaxExport = b.demands[metering.ActiveImport].peak(zone), b.demands[metering.ActiveExport].peak(zone)
	return total
}
