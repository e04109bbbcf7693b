package iec102

import (
	"context"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

func (s *session) EventRecords() []int {
	var records []int
	for _, record := range asdu.EventRecords() {
		records = append(records, int(record))
	}
	return records
}

func (s *session) ReadEvents(ctx context.Context, record int, r metering.Range) ([]metering.Event, error) {
	if !slices.Contains(s.EventRecords(), record) {
		return nil, metering.Errorf(metering.CodeUnsupported, "meters keep no log %d; the logs are %v", record, s.EventRecords())
	}
	var body asdu.EventRange
	list := datedList[asdu.Event]{
		session: s, asking: request{kind: asdu.TypeReadEvents, record: asdu.Record(record), body: &body}, asked: &body.Range,
		decode: func(answer asdu.ASDU) ([]asdu.Event, error) {
			var entries asdu.Events
			err := answer.DecodeInto(&entries)
			return entries, err
		},
		stampOf: func(entry asdu.Event) asdu.Time { return entry.Time },
	}
	if err := list.read(ctx, r, 0); err != nil {
		return nil, err
	}
	if list.skipped {
		return nil, list.incomplete()
	}
	var events []metering.Event
	for _, entry := range list.records {
		flagged := entry.Time.Invalid
		entry.Time = s.withMeantHour(entry.Time)
		event := reading.Event(entry, list.asking.record, s.target.Zone)
		// An event whose hour is in doubt may lie on either side of its stamp.
		nearly := event.TimeInvalid && (r.Contains(event.Time.Add(time.Hour)) || r.Contains(event.Time.Add(-time.Hour)))
		if event.Time.IsZero() || flagged || nearly || r.Contains(event.Time) {
			events = append(events, event)
		}
	}
	return events, nil
}
