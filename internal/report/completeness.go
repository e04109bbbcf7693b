package report

import (
	"context"
	"iter"
	"slices"
	"time"

	"headend/internal/metering"
)

// meterCompleteness is what one installed meter had delivered at a moment.
type meterCompleteness struct {
	id, name         string
	today, installed metering.Date
	lastComplete     metering.Date
	// lastUnavailable is the last finished day that an unavailability touches.
	lastUnavailable metering.Date
	// complete counts its complete days in each of the query's counted windows.
	complete []int
}

func (s meterCompleteness) delivered(days int) bool { return s.lastComplete >= s.today.AddDays(-days) }
func (s meterCompleteness) unavailable(days int) bool {
	return s.lastUnavailable >= s.today.AddDays(-days)
}
func (s meterCompleteness) dueDays(days int) int { return min(days, int(s.today-s.installed)) }

// completenessQuery asks how complete the data of a group's meters was at some moment.
type completenessQuery struct {
	group string
	at    time.Time
	// counted are the windows, in days, in which to count complete days. Counting costs more than finding the last
	// one.
	counted []int
}

// installedAt reports whether a meter was in service at some moment. A meter with no date of installation counts from
// the day when it was put on record, so that adding one does not change past indicators.
func installedAt(meter metering.Meter, at time.Time) bool {
	zone := meter.Zone()
	since := meter.InstalledOn
	if since == 0 {
		since = metering.DateOf(meter.CreatedAt.In(zone))
	}
	return since <= metering.DateOf(at.In(zone)) && (meter.RemovedAt.IsZero() || meter.RemovedAt.After(at))
}

func (r Reporter) completeness(ctx context.Context, s completenessQuery, first string) iter.Seq2[meterCompleteness, error] {
	scope := metering.Scope{Group: s.group}
	longest := slices.Max(append([]int{p30Days}, s.counted...))
	exempt, err := r.loadExemptions(ctx, scope, metering.Range{From: s.at.AddDate(0, 0, -longest), To: s.at})
	if err != nil {
		return func(yield func(meterCompleteness, error) bool) { yield(meterCompleteness{}, err) }
	}
	return Flatten(r.Store.Reports.WalkMeters(ctx, scope, first, daysAtOnce), func(meters []metering.Meter) ([]meterCompleteness, error) {
		states := make([]meterCompleteness, 0, len(meters))
		// Meters in different zones may be in different days.
		byToday := map[metering.Date][]string{}
		for _, meter := range meters {
			if installedAt(meter, s.at) {
				today := metering.DateOf(s.at.In(meter.Zone()))
				byToday[today] = append(byToday[today], meter.ID)
				states = append(states, meterCompleteness{
					id: meter.ID, name: meter.Name, today: today, installed: meter.InstalledOn,
					lastUnavailable: lastUnavailableDay(exempt.of(meter), today, meter.Zone()),
				})
			}
		}
		for today, ids := range byToday {
			deliveries, err := r.Store.Reports.CompleteDays(ctx, ids, today, s.at, s.counted)
			if err != nil {
				return nil, err
			}
			for i := range states {
				if delivered, found := deliveries[states[i].id]; found {
					states[i].lastComplete, states[i].complete = delivered.Last, delivered.Days
				}
			}
		}
		// A meter may have been purged between the two queries.
		return slices.DeleteFunc(states, func(s meterCompleteness) bool { return s.complete == nil }), nil
	})
}

func lastUnavailableDay(exempt []exemption, today metering.Date, zone *time.Location) (last metering.Date) {
	for _, e := range exempt {
		if finished := e.Intersect(metering.Range{To: today.Start(zone)}); !finished.Empty() {
			last = max(last, metering.DayOf(finished.To.In(zone)))
		}
	}
	return last
}
