package ingest

import (
	"context"
	"slices"

	"headend/internal/metering"
	"headend/internal/store"
)

// daysPerWrite keeps each transaction of a revalidation short.
const daysPerWrite = 31

// Revalidate runs validation again over what is stored of a meter in a range. If rereadBy is set, it also queues
// commands in that name which read the range again. A call can store readings between two of its transactions.
func Revalidate(
	ctx context.Context, db *store.Store, meterID string, during metering.Range, rereadBy string,
) (done metering.RevalidationCounts, err error) {
	meter, err := db.Fleet.Meter(ctx, meterID)
	if err != nil {
		return done, err
	}
	first, last := metering.DateOf(during.From.In(meter.Zone())), metering.DayOf(during.To.In(meter.Zone()))
	past, err := evidenceInHistory(ctx, db.Queue, meter)
	if err != nil {
		return done, err
	}
	days, err := db.Readings.DaysStored(ctx, meterID, first, last)
	if err != nil {
		return done, err
	}

	steps := []func(*lockedMeter) error{func(m *lockedMeter) error { return m.recoverEvidence(past) }}
	for chunk := range slices.Chunk(days, daysPerWrite) {
		steps = append(steps, func(m *lockedMeter) error {
			_, err := m.validateDays(chunk, nil)
			return err
		})
	}
	var closures int
	steps = append(steps, func(m *lockedMeter) (err error) {
		if closures, err = m.validateClosuresOver(metering.Ranges{during}); err != nil || rereadBy == "" {
			return err
		}
		return m.rereadDays(first, last, rereadBy)
	})

	for _, step := range steps {
		var m *lockedMeter
		err := db.Update(ctx, func(tx *store.Tx) (err error) {
			if m, err = lockMeter(tx, meterID); err != nil {
				return err
			}
			return step(m)
		})
		if err != nil {
			return done, err
		}
		done = done.Plus(m.findings)
	}
	return done.Plus(metering.RevalidationCounts{Meters: 1, Days: len(days), Closures: closures}), nil
}
