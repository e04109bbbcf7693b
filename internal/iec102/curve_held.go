package iec102

import (
	"context"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// heldSearch finds the parts of a range that a meter holds. It is for meters that answer "no data" unless they hold
// the whole range. Intervals are numbered from 0 within the range.
type heldSearch struct {
	*session
	got  *curveBuffer
	held map[int]bool
}

func (s *session) fetchHeldParts(ctx context.Context, got *curveBuffer) error {
	period := got.curve.Period
	past := metering.Range{From: got.want.From, To: metering.Earlier(got.want.To, s.wire.Now().In(s.target.Zone))}
	count := period.Count(past)
	if count == 0 {
		return nil
	}
	search := heldSearch{session: s, got: got, held: map[int]bool{}}
	if err := search.fetch(ctx, 0, count-1); err != nil || len(got.intervals) == 0 {
		return err
	}
	// Some meters give their oldest record only to a request for exactly its stamp.
	if missing := got.missing(); len(missing) > 0 && missing[0].From.Equal(got.want.From) {
		return s.fetchSpan(ctx, got, s.span(missing[0].To, missing[0].To))
	}
	return nil
}

// fetch reads the intervals from first to last. If the meter answers "no data" but holds one end, it reads each half.
func (h heldSearch) fetch(ctx context.Context, first, last int) error {
	err := h.fetchSpan(ctx, h.got, h.exactSpan(first, last))
	if !isEmpty(err) || first == last {
		return unlessEmpty(err)
	}
	held, err := h.holds(ctx, last)
	if err == nil && !held {
		held, err = h.holds(ctx, first)
	}
	if err != nil || !held {
		return err
	}
	middle := (first + last) / 2
	if err := h.fetch(ctx, first, middle); err != nil {
		return err
	}
	return h.fetch(ctx, middle+1, last)
}

func (h heldSearch) holds(ctx context.Context, n int) (bool, error) {
	if _, asked := h.held[n]; !asked {
		answers, err := h.ask(ctx, h.got.request(h.exactSpan(n, n)))
		if unlessEmpty(err) != nil {
			return false, err
		}
		h.held[n] = len(answers) > 0
	}
	return h.held[n], nil
}

func (h heldSearch) exactSpan(first, last int) asdu.Range {
	period, origin := h.got.curve.Period, h.got.want.From
	return h.span(period.Add(origin, first).Add(time.Minute), period.Add(origin, last+1))
}

func unlessEmpty(err error) error {
	if isEmpty(err) {
		return nil
	}
	return err
}
