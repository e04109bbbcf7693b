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
	asking := request{kind: asdu.TypeReadEvents, record: asdu.Record(record), body: &body}
	answers, err := s.readAround(ctx, asking, &body.Range, r, time.Minute)
	if err != nil {
		return nil, err
	}
	var events []metering.Event
	var entries asdu.Events
	for _, answer := range answers {
		if err := answer.DecodeInto(&entries); err != nil {
			return nil, s.badData(asking, err)
		}
		for _, entry := range entries {
			event := reading.Event(entry, asking.record, s.target.Zone)
			if event.Time.IsZero() || event.TimeInvalid || r.Contains(event.Time) {
				events = append(events, event)
			}
		}
	}
	return events, nil
}

// readAround reads a list over r, a lead before it and a little after, since no
// source says how meters treat a range's ends. Span is the range in asking's body.
func (s *session) readAround(ctx context.Context, asking request, span *asdu.Range, r metering.Range, lead time.Duration) ([]asdu.ASDU, error) {
	if r.Empty() {
		return nil, nil
	}
	*span = s.span(r.From.Add(-lead), r.To.Add(time.Minute))
	answers, err := s.readList(ctx, asking)
	// Cause 18 may only mean that the margins reach beyond what the meter holds.
	past := metering.Range{From: r.From, To: metering.Earlier(r.To, s.wire.Now())}
	if causeOf(err) == asdu.CausePeriodUnavailable && len(answers) == 0 && !past.Empty() {
		*span = s.span(past.From, past.To)
		answers, err = s.readList(ctx, asking)
	}
	return answers, unlessEmpty(err)
}
