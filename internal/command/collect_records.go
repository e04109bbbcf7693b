package command

import (
	"context"

	"headend/internal/metering"
)

// logOverlap is how much of a log is read again each time. After a clock is set back, new records have times before
// the last ones read.
const logOverlap = day

func (c *collection) device(ctx context.Context) error {
	const part = "device"
	if _, able := optionalSession[metering.ConfigurationReader](c.Run); !able {
		return nil
	}
	return c.readPart(ctx, part, func() error {
		device, err := session[metering.ConfigurationReader](c.Run).ReadDevice(ctx)
		if err == nil {
			c.addReadings().Device = &device
			c.skipForAWhile(part)
		}
		return err
	})
}

func (c *collection) billing(ctx context.Context) error {
	if _, able := optionalSession[metering.BillingReader](c.Run); !able {
		return nil
	}
	for contract := 1; contract <= metering.Contracts; contract++ {
		err := c.collectLog(ctx, closedBillingPart(contract), func(r metering.Range) (int, error) {
			periods, err := session[metering.BillingReader](c.Run).ReadClosedBilling(ctx, contract, r)
			if len(periods) > 0 {
				c.addReadings().Billing = periods
				c.result.BillingPeriods += len(periods)
			}
			return len(periods), err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *collection) events(ctx context.Context) error {
	reader, able := optionalSession[metering.EventReader](c.Run)
	if !able {
		return nil
	}
	for _, record := range reader.EventRecords() {
		err := c.collectLog(ctx, eventPart(record), func(r metering.Range) (int, error) {
			events, err := session[metering.EventReader](c.Run).ReadEvents(ctx, record, r)
			if err == nil {
				c.addReadings().Events = events
				c.result.Events += len(events)
			}
			return len(events), err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// collectLog reads events or billing periods from where the last collection stopped.
func (c *collection) collectLog(ctx context.Context, part string, read func(metering.Range) (count int, err error)) error {
	return c.readPart(ctx, part, func() error {
		first := len(c.state.Settled[part]) == 0
		// If the meter's clock has gone back, its new records fall in a range that was already read.
		want := metering.Range{From: c.meterNow(), To: c.result.To}
		c.state.Settled[part] = c.state.Settled[part].Without(metering.Ranges{want})
		if unsettled := (metering.Ranges{c.result.Range}).Without(c.state.Settled[part]); c.params.Recheck {
			want.From = c.result.From
		} else if len(unsettled) > 0 {
			want.From = unsettled[0].From
		}
		want.From = metering.Later(c.result.From, want.From.Add(-logOverlap))
		if want.Empty() {
			return nil
		}
		return c.readLog(ctx, part, want, first, read)
	})
}

// readLog reads one range of a log. An empty answer from a log that has never given a record is not trusted, since the
// meter may not have served the request. Such a log's past is asked for again after each of retryPauses, and once more
// when its first record arrives.
func (c *collection) readLog(
	ctx context.Context, part string, want metering.Range, first bool, read func(metering.Range) (int, error),
) error {
	retry := metering.GapRetry{Range: want}
	unproven, due := len(c.state.Retries[part]) > 0, len(c.dueRetries(part)) > 0
	if unproven {
		retry = c.state.Retries[part][0]
	}
	past := metering.Range{From: metering.Later(retry.From, c.result.From), To: want.From}
	if due {
		want.From = metering.Earlier(want.From, past.From)
	}
	count, err := read(c.sinceSwap(want))
	if err == nil && count > 0 && unproven && !due {
		// Records with no time come with every range. In a step of their own, they are seen to be repeats.
		if err = c.checkpointIfUnsaved(ctx); err == nil {
			_, err = read(c.sinceSwap(past))
		}
	}
	if err != nil {
		return err
	}
	if c.pending.CollectionState = &c.state; count > 0 {
		delete(c.state.Retries, part)
	} else if first || due {
		c.state.Retries[part] = []metering.GapRetry{c.nextRetry(retry.Range, retry.Tries)}
	}
	// A meter may say "nothing there" to a range that reaches too far back, so the next collection asks for the new part again.
	if count > 0 || !due {
		c.markSettled(part, metering.Range{From: want.From, To: c.meterNow()})
	}
	return nil
}
