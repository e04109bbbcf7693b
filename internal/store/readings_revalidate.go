package store

import (
	"context"
	"slices"

	"headend/internal/metering"
)

// daysPerWrite keeps each transaction of a revalidation short.
const daysPerWrite = 31

// Revalidate runs validation again over what is stored of a meter in a range. With
// rereadBy, it also queues commands in that name which read the range again.
func (s Readings) Revalidate(ctx context.Context, meterID string, during metering.Range, rereadBy string) (done metering.RevalidationCounts, err error) {
	meter, err := s.read(ctx).bareMeter(meterID)
	if err != nil {
		return done, err
	}
	first, last := metering.DateOf(during.From.In(meter.Zone())), metering.DayOf(during.To.In(meter.Zone()))
	history, err := s.read(ctx).evidenceInHistory(meter)
	if err != nil {
		return done, err
	}
	days, err := s.read(ctx).daysStored(meter.ID, first, last)
	if err != nil {
		return done, err
	}
	steps := []func(conn, metering.Meter) error{func(c conn, meter metering.Meter) error { return c.recoverEvidence(meter, history) }}
	for chunk := range slices.Chunk(days, daysPerWrite) {
		steps = append(steps, func(c conn, meter metering.Meter) error {
			_, err := c.validateEach(meter, chunk, nil)
			return err
		})
	}
	var closures int
	steps = append(steps, func(c conn, meter metering.Meter) (err error) {
		if closures, err = c.validateClosuresOver(meter, metering.Ranges{during}); err != nil || rereadBy == "" {
			return err
		}
		return c.readRangeAgain(meter, first, last, rereadBy)
	})
	for _, step := range steps {
		findings, err := s.revalidationStep(ctx, meterID, step)
		if err != nil {
			return done, err
		}
		done = done.Plus(findings)
	}
	return done.Plus(metering.RevalidationCounts{Meters: 1, Days: len(days), Closures: closures}), nil
}

// revalidationStep holds the meter's row, so that a call can store readings between two steps but not during one.
func (s *core) revalidationStep(ctx context.Context, meterID string, step func(conn, metering.Meter) error) (metering.RevalidationCounts, error) {
	return writeValue(ctx, s, func(c conn) (findings metering.RevalidationCounts, err error) {
		if err := c.exec(`SELECT 1 FROM meters m WHERE id = ?`+c.forUpdate("m"), meterID); err != nil {
			return findings, err
		}
		meter, err := c.bareMeter(meterID)
		if err == nil {
			err = step(c, meter)
		}
		return c.changed.findings, err
	})
}

func (c conn) readRangeAgain(meter metering.Meter, first, last metering.Date, by string) error {
	stretches, err := c.curveStretches(meter.ID, first, last)
	if err != nil {
		return err
	}
	records, err := c.recordDays(meter.ID)
	if err != nil {
		return err
	}
	for _, days := range records {
		if days.First, days.Last = max(days.First, first), min(days.Last, last); days.First <= days.Last {
			stretches = append(stretches, days)
		}
	}
	return c.readAgain(meter, stretches, by)
}
