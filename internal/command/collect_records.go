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
			c.learnt().Device = &device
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
		err := c.log(ctx, closedBillingPart(contract), func(r metering.Range) error {
			periods, err := session[metering.BillingReader](c.Run).ReadClosedBilling(ctx, contract, r)
			if err == nil {
				c.learnt().Billing = periods
				c.result.BillingPeriods += len(periods)
			}
			return err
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
		err := c.log(ctx, eventPart(record), func(r metering.Range) error {
			events, err := session[metering.EventReader](c.Run).ReadEvents(ctx, record, r)
			if err == nil {
				c.learnt().Events = events
				c.result.Events += len(events)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// log reads a list of records from where the last collection left off.
func (c *collection) log(ctx context.Context, part string, read func(metering.Range) error) error {
	return c.part(ctx, part, func() error {
		// A clock that has fallen back logs into the time that was read before.
		want := metering.Range{From: c.meterNow(), To: c.result.To}
		c.memory.Settled[part] = c.memory.Settled[part].Without(metering.Ranges{want})
		if unsettled := (metering.Ranges{c.result.Range}).Without(c.settled(part)); len(unsettled) > 0 {
			want.From = unsettled[0].From
		}
		want.From = metering.Later(c.result.From, want.From.Add(-logOverlap))
		if want.Empty() {
			return nil
		}
		if err := read(want.In(c.Meter.Zone())); err != nil {
			return err
		}
		c.settle(part, metering.Range{From: want.From, To: c.meterNow()})
		return nil
	})
}
