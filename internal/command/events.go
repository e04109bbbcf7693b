package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"headend/internal/metering"
)

const defaultEventDays = 31

// ReadEvents reads the meter's logs.
var ReadEvents = define[metering.EventReader](readEvents, Type{
	Name: "read_events", Label: "Read events", Role: metering.Operator, MeterTab: "/events",
	Inputs: []Input{fromInput, toInput},
})

// EventParams are those of read_events.
type EventParams struct {
	// Record is one log to read, in place of all.
	Record int `json:"record,omitempty"`
	metering.Span
}

// EventResult is the result of read_events. Events are in order of time, and
// then in the meter's.
type EventResult struct {
	metering.Range
	Events []metering.Event `json:"events"`
	Parts
}

func (p EventParams) check(zone *time.Location, asOf time.Time) error {
	if p.Record < 0 || p.Record > math.MaxUint8 {
		return metering.Invalid("record", "use a log's number, such as 52, or leave it out for all")
	}
	_, err := resolveSpan(p.Span, zone, asOf, defaultEventDays)
	return err
}

func eventPart(record int) string { return fmt.Sprintf("events_%d", record) }

func readEvents(ctx context.Context, r *Run, p EventParams, result *EventResult) (err error) {
	if result.Events == nil {
		result.Events = []metering.Event{}
		if result.Range, err = resolveSpan(p.Span, r.zone(), r.now(), defaultEventDays); err != nil {
			return err
		}
	}
	reader := session[metering.EventReader](r)
	records := reader.EventRecords()
	if p.Record != 0 {
		records = []int{p.Record}
	}
	for _, record := range records {
		err := result.readPart(ctx, r, eventPart(record), func() error {
			events, err := reader.ReadEvents(ctx, record, r.sinceSwap(result.Range))
			if err == nil {
				result.Events, r.addReadings().Events = append(result.Events, events...), events
				slices.SortStableFunc(result.Events, func(a, b metering.Event) int { return a.Time.Compare(b.Time) })
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return cmp.Or(result.incomplete(), result.allRefused())
}
