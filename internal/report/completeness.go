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
	// lastExcused is the last finished day that an unavailability touches.
	lastExcused metering.Date
	// complete counts its complete days in each of the survey's counted windows.
	complete []int
}

func (s meterCompleteness) delivered(days int) bool   { return s.lastComplete >= s.today.AddDays(-days) }
func (s meterCompleteness) unavailable(days int) bool { return s.lastExcused >= s.today.AddDays(-days) }
func (s meterCompleteness) dueDays(days int) int      { return min(days, int(s.today-s.installed)) }

// completenessQuery asks for the standing of a group's meters.
type completenessQuery struct {
	group string
	at    time.Time
	// counted are the windows in which complete days are counted, which costs
	// more than finding the last one.
	counted []int
}

// installedAt takes a meter with no date of installation as installed on the
// day that it was put on record, so that adding one does not rewrite the past.
func installedAt(meter metering.Meter, at time.Time) bool {
	zone := meter.Zone()
	since := meter.InstalledOn
	if since == 0 {
		since = metering.DateOf(meter.CreatedAt.In(zone))
	}
	return since <= metering.DateOf(at.In(zone)) && (meter.RemovedAt.IsZero() || meter.RemovedAt.After(at))
}

func (r Reporter) standings(ctx context.Context, s completenessQuery, first string) iter.Seq2[meterCompleteness, error] {
	scope := metering.Scope{Group: s.group}
	longest := slices.Max(append([]int{p30Days}, s.counted...))
	excuses, err := r.loadExemptions(ctx, scope, metering.Range{From: s.at.AddDate(0, 0, -longest), To: s.at})
	if err != nil {
		return func(yield func(meterCompleteness, error) bool) { yield(meterCompleteness{}, err) }
	}
	return Flatten(r.Store.Reports.WalkMeters(ctx, scope, first, daysAtOnce), func(meters []metering.Meter) ([]meterCompleteness, error) {
		standings := make([]meterCompleteness, 0, len(meters))
		// Meters in different zones may be in different days.
		byToday := map[metering.Date][]string{}
		for _, meter := range meters {
			if installedAt(meter, s.at) {
				today := metering.DateOf(s.at.In(meter.Zone()))
				byToday[today] = append(byToday[today], meter.ID)
				standings = append(standings, meterCompleteness{
					id: meter.ID, name: meter.Name, today: today, installed: meter.InstalledOn,
					lastExcused: lastExcusedDay(excuses.of(meter), today, meter.Zone()),
				})
			}
		}
		for today, ids := range byToday {
			deliveries, err := r.Store.Reports.CompleteDays(ctx, ids, today, s.at, s.counted)
			if err != nil {
				return nil, err
			}
			for i := range standings {
				if delivered, found := deliveries[standings[i].id]; found {
					standings[i].lastComplete, standings[i].complete = delivered.Last, delivered.Days
				}
			}
		}
		// A meter may have been purged between the two queries.
		return slices.DeleteFunc(standings, func(s meterCompleteness) bool { return s.complete == nil }), nil
	})
}

func lastExcusedDay(excuses []exemption, today metering.Date, zone *time.Location) (last metering.Date) {
	for _, e := range excuses {
		if finished := e.Intersect(metering.Range{To: today.Start(zone)}); !finished.Empty() {
			last = max(last, metering.DayOf(finished.To.In(zone)))
		}
	}
	return last
}
