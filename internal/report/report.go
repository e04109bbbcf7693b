// Package report works out how complete and sound the stored data is, and what
// it adds up to. It reads a few meters at a time, so that a report on the whole
// fleet holds neither much memory nor a database connection.
package report

import (
	"context"
	"iter"
	"time"

	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/store"
)

const (
	// usualDays is the length of a range that has no start.
	usualDays   = 30
	longestDays = 3660
	// daysAtOnce is how many meter-days are fetched together.
	daysAtOnce = 3000
	// dayMemory is what one of them takes while a report works on it.
	dayMemory = 10 << 10
	// zoneMargin is more than any two zones differ by.
	zoneMargin = 27 * time.Hour
)

// Reporter makes reports as things stand at one moment.
type Reporter struct {
	Store *store.Store
	Now   time.Time
}

// Selection is some meters over a range of time.
type Selection struct {
	metering.Scope
	metering.Span
	// Day, if set, narrows the range to one local day of each meter.
	Day metering.Date
}

func homeZone() *time.Location { return metering.MustZone(metering.DefaultZone) }

// Range resolves a span in a zone. With no start, it takes 30 days; with
// neither end, the last 30 that have finished.
func (r Reporter) Range(span metering.Span, zone *time.Location) (metering.Range, error) {
	end := r.Now.In(zone)
	if span.From == "" {
		end = metering.Daily.Floor(end)
		if given, err := span.To.In(zone); err == nil {
			end = given
		}
	}
	during, err := span.In(zone, metering.Range{From: metering.DateOf(end).AddDays(-usualDays).Start(zone), To: end})
	if err == nil && metering.DayOf(during.To)-metering.DateOf(during.From) >= longestDays {
		err = metering.Invalid("from", "a range can have at most %d days", longestDays)
	}
	return during, err
}

// Check refuses a selection that names no meter or group on record, or no
// range. It gives the range at the meter, or for several, in the default zone.
// It also reserves the memory for going through the selection.
func (r Reporter) Check(ctx context.Context, s Selection) (metering.Range, error) {
	zone := homeZone()
	switch {
	case s.Meter != "" && s.Group != "":
		return metering.Range{}, metering.Invalid("group", "give a meter or a group, not both")
	case s.Meter != "":
		meter, err := r.Store.Fleet.Meter(ctx, s.Meter)
		if err != nil {
			return metering.Range{}, err
		}
		zone = meter.Zone()
	case s.Group != "" && s.Group != metering.AllMeters:
		if _, err := r.Store.Fleet.Group(ctx, s.Group); err != nil {
			return metering.Range{}, err
		}
	}
	if s.Meter == "" && (s.From.IsLocal() || s.To.IsLocal()) {
		// A time that one zone skips or repeats would leave its meters out unseen.
		zones, err := r.Store.Fleet.ZonesInUse(ctx, metering.MeterQuery{Group: s.Group})
		for i := 0; i < len(zones) && err == nil; i++ {
			_, err = r.Range(s.Span, metering.MustZone(zones[i]))
		}
		if err != nil {
			return metering.Range{}, err
		}
	}
	during, err := r.Range(s.Span, zone)
	if err != nil {
		return during, err
	}
	days := daysAtOnce
	if s.Meter != "" {
		days = metering.Daily.Count(during)
	}
	return during, limit.ReserveReply(ctx, int64(days)*dayMemory)
}

// Subject is a meter in a report. Due is the part of the report's range for which it owes data: the time that has
// passed, between its installation and its removal.
type Subject struct {
	metering.Meter
	Due metering.Range
}

// Subjects are meters whose data is fetched together.
type Subjects []Subject

// Meters gives the subjects' meters.
func (b Subjects) Meters() []metering.Meter {
	meters := make([]metering.Meter, len(b))
	for i := range b {
		meters[i] = b[i].Meter
	}
	return meters
}

// Due gives a range that holds every subject's.
func (b Subjects) Due() metering.Range {
	all := b[0].Due
	for i := range b {
		all = metering.Range{From: metering.Earlier(all.From, b[i].Due.From), To: metering.Later(all.To, b[i].Due.To)}
	}
	return all
}

// Days gives the first and the last local day that any subject's range touches.
func (b Subjects) Days() (first, last metering.Date) {
	first = metering.DateOf(b[0].Due.From)
	for i := range b {
		first, last = min(first, metering.DateOf(b[i].Due.From)), max(last, metering.DayOf(b[i].Due.To))
	}
	return first, last
}

// Walk yields the selection's meters from which anything is due, by id, from first on.
func (r Reporter) Walk(ctx context.Context, s Selection, first string) iter.Seq2[Subjects, error] {
	return func(yield func(Subjects, error) bool) {
		asked, err := r.Check(ctx, s)
		if err != nil {
			yield(nil, err)
			return
		}
		days := max(1, metering.Daily.Count(asked))
		if s.Day != 0 {
			days = 1
		}
		inZone := map[string]metering.Range{}
		for meters, err := range r.Store.Reports.WalkMeters(ctx, s.Scope, first, daysAtOnce/days) {
			if err != nil {
				yield(nil, err)
				return
			}
			subjects := make(Subjects, 0, len(meters))
			for _, meter := range meters {
				during, known := inZone[meter.TimeZone]
				if !known {
					during = r.rangeIn(s, meter.Zone())
					inZone[meter.TimeZone] = during
				}
				if due := r.due(meter, during); !due.Empty() {
					subjects = append(subjects, Subject{meter, due})
				}
			}
			if len(subjects) > 0 && !yield(subjects, nil) {
				return
			}
		}
	}
}

// rangeIn gives a selection's range in a zone. The selection has been checked, so at worst the range is empty there.
func (r Reporter) rangeIn(s Selection, zone *time.Location) metering.Range {
	during, _ := r.Range(s.Span, zone)
	if s.Day != 0 {
		return during.Intersect(s.Day.Range(zone))
	}
	return during
}

func (r Reporter) due(meter metering.Meter, during metering.Range) metering.Range {
	zone := during.From.Location()
	life := metering.Range{From: meter.InstalledOn.Start(zone), To: r.Now}
	if !meter.RemovedAt.IsZero() {
		life.To = metering.Earlier(life.To, meter.RemovedAt)
	}
	return during.Intersect(life).In(zone)
}

// Flatten turns a sequence of steps into one of rows, by calling rowsOf on each step.
func Flatten[Step, Row any](walk iter.Seq2[Step, error], rowsOf func(Step) ([]Row, error)) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for step, err := range walk {
			var rows []Row
			if err == nil {
				rows, err = rowsOf(step)
			}
			if err != nil {
				yield(*new(Row), err)
				return
			}
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
		}
	}
}

func widened(r metering.Range, margin time.Duration) metering.Range {
	return metering.Range{From: r.From.Add(-margin), To: r.To.Add(margin)}
}
