package bench

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

var quarterHours = metering.Curve{Period: 15, Kind: metering.Increment}

// verify opens a stopped node's database, compares every interval with the expected one, and counts them.
func verify(
	ctx context.Context, db database, meters int, span metering.Range,
	expected func(int, metering.Range) []metering.Interval,
) (count int, err error) {
	stored, err := store.Open(ctx, store.Config{
		Database: db.address, SecretKey: db.secretKey, Now: time.Now, Log: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	for i := range meters {
		meter := metering.Meter{ID: meterID(i), TimeZone: metering.DefaultZone}
		got, _, err := stored.Readings.Intervals(ctx, meter, quarterHours, span, metering.Paging{Limit: math.MaxInt})
		if err != nil {
			return 0, err
		}
		if want := quarterHours.Period.Count(span); len(got.Items) != want {
			return 0, fmt.Errorf("meter %s has %d intervals stored, of %d", meter.ID, len(got.Items), want)
		}
		if !slices.EqualFunc(got.Items, expected(i, span), metering.Interval.Equal) {
			return 0, fmt.Errorf("what is stored for meter %s differs from what the simulator holds", meter.ID)
		}
		count += len(got.Items)
	}
	return count, nil
}
