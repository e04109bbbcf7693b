package command

import (
	"context"

	"headend/internal/metering"
)

// logOverlap is read again each time, since a clock that was set back logs
// records before the last ones read.
const logOverlap = day

func (c *collection) device(ctx context.Context) error {
	const part = "device"
	if _, able := optional[metering.ConfigurationReader](c.Run); !able {
		return nil
	}
	return c.part(ctx, part, func() error {
		device, err := session[metering.ConfigurationReader](c.Run).ReadDevice(ctx)
		if err == nil {
			c.addReadings().Device = &device
			c.skipForAWhile(part)
		}
		return err
	})
}

func (c *collection) billing(ctx context.Context) error {
	if _, able := optional[metering.BillingReader](c.Run); !able {
		return nil
	}
	for contract := 1; contract <= metering.Contracts; contract++ {
		err := c.log(ctx, closedBillingPart(contract), func(r metering.Range) (int, error) {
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
	reader, able := optional[metering.EventReader](c.Run)
	if !able {
		return nil
	}
	for _, record := range reader.EventRecords() {
		err := c.log(ctx, eventPart(record), func(r metering.Range) (int, error) {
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

// log reads a list of records from where the last collection left off.
func (c *collection) log(ctx context.Context, part string, read func(metering.Range) (count int, err error)) error {
	return c.part(ctx, part, func() error {
		first := len(c.memory.Settled[part]) == 0
		// A clock that has fallen back logs into the time that was read before.
		want := metering.Range{From: c.meterNow(), To: c.result.To}
		c.memory.Settled[part] = c.memory.Settled[part].Without(metering.Ranges{want})
		if unsettled := (metering.Ranges{c.result.Range}).Without(c.memory.Settled[part]); c.params.Recheck {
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

// readLog does not believe "nothing there" from a log that has never given a record, since
// the request may not have been served. That log's past is asked for again after each pause,
// and once more when its first record comes.
func (c *collection) readLog(ctx context.Context, part string, want metering.Range, first bool, read func(metering.Range) (int, error)) error {
	retry := metering.Retry{Range: want}
	unproven, due := len(c.memory.Retries[part]) > 0, len(c.dueRetries(part)) > 0
	if unproven {
		retry = c.memory.Retries[part][0]
	}
	past := metering.Range{From: metering.Later(retry.From, c.result.From), To: want.From}
	if due {
		want.From = metering.Earlier(want.From, past.From)
	}
	count, err := read(c.sinceSwap(want))
	if err == nil && count > 0 && unproven && !due {
		// Records with no time come in every range, and are told apart only within one step.
		if err = c.step(ctx); err == nil {
			_, err = read(c.sinceSwap(past))
		}
	}
	if err != nil {
		return err
	}
	if c.pending.CollectionState = &c.memory; count > 0 {
		delete(c.memory.Retries, part)
	} else if first || due {
		c.memory.Retries[part] = []metering.Retry{c.nextRetry(retry.Range, retry.Tries)}
	}
	// A meter may say "nothing there" to a range that reaches too far back, so the next collection asks for the new part again.
	if count > 0 || !due {
		c.settle(part, metering.Range{From: want.From, To: c.meterNow()})
	}
	return nil
}
