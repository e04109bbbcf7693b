package sim

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// list confirms a request, gives a message for each body, and terminates. With
// no bodies it refuses, by default with the cause given.
func (r request) list(bodies iter.Seq[asdu.Body], empty asdu.Cause) answers {
	q := r.meter.Quirks
	if slices.Contains(q.EmptyTypes, uint8(r.Type)) {
		bodies = slices.Values([]asdu.Body{})
	}
	cut := len(q.CutTypes) == 0 || slices.Contains(q.CutTypes, uint8(r.Type))
	return func(yield func(asdu.ASDU) bool) {
		sent := 0
		for again := true; again; again = sent > 0 && q.EndlessLists {
			for body := range bodies {
				if sent == 0 && !yield(r.confirmation()) || !yield(r.Answer(body)) {
					return
				}
				if sent++; cut && sent == q.CutListsAfter {
					r.endList(cmp.Or(asdu.Cause(q.CutCause), asdu.CauseNoData))(yield)
					return
				}
			}
		}
		empty = cmp.Or(asdu.Cause(q.EmptyCause), empty)
		if sent == 0 && empty != asdu.CauseTermination {
			r.refuse(empty)(yield)
		} else if sent > 0 || yield(r.confirmation()) {
			r.endList(cmp.Or(asdu.Cause(q.EndListsWith), asdu.CauseTermination))(yield)
		}
	}
}

// endList gives a list's last message. Any cause but termination has the form of a refusal.
func (r request) endList(cause asdu.Cause) answers {
	if cause == asdu.CauseTermination {
		return only(r.echo(cause, false))
	}
	return r.refuse(cause)
}

// curve gives the blocks that a request's record and range hold, or the cause to refuse it with.
func (r request) curve(limits asdu.Range) (iter.Seq[asdu.Block], asdu.Cause) {
	curve := metering.Curve{Kind: metering.Increment}
	if r.Type == asdu.TypeReadAbsoluteTotals || r.Type == asdu.TypeReadAbsoluteBlocks {
		curve.Kind = metering.Absolute
	}
	switch {
	case r.Record == asdu.RecordDaily:
		curve.Period = metering.Daily
	case curve.Kind == metering.Absolute && r.meter.Quirks.AbsoluteOnlyDaily:
	case r.Record >= asdu.RecordCurve1 && r.Record <= asdu.RecordCurve3:
		curve.Period = r.meter.Periods[r.Record-asdu.RecordCurve1]
	}
	if curve.Period == 0 {
		return nil, asdu.CauseUnknownRecord
	}
	span, possible := r.readRange(limits)
	if !possible {
		return nil, asdu.CausePeriodUnavailable
	}
	return func(yield func(asdu.Block) bool) {
		for interval := range r.meter.intervals(curve, span, r.now) {
			block := asdu.Block{End: r.meter.Quirks.stamp(interval.End,
				interval.End.Unix()/int64(curve.Period.Duration()/time.Second))}
			if r.meter.Quirks.UnstampedExtras && curve.Period != metering.Daily &&
				!r.meter.isPeriodEnd(curve.Period, interval.End) {
				block.End.Invalid = true
			}
			for channel, value := range interval.Values() {
				block.Totals[channel] = asdu.Total{Channel: asdu.FirstChannel + asdu.Object(channel),
					Value: int32(value.Amount.Round()), Quality: uint8(value.Quality)}
			}
			if !yield(block) {
				return
			}
		}
	}, 0
}

func (r request) totals() answers {
	var want asdu.TotalsRange
	if r.DecodeInto(&want) != nil || want.First < asdu.FirstChannel || want.First > want.Last || want.Last > asdu.LastChannel {
		return r.refuse(asdu.CauseObjectUnavailable)
	}
	blocks, cause := r.curve(want.Range)
	if cause != 0 {
		return r.refuse(cause)
	}
	return r.list(func(yield func(asdu.Body) bool) {
		for block := range blocks {
			if !yield(&asdu.Totals{Totals: block.Totals[want.First-asdu.FirstChannel : want.Last], End: block.End}) {
				return
			}
		}
	}, asdu.CausePeriodUnavailable)
}

func (r request) blocks() answers {
	if r.meter.Quirks.NoBlocks {
		return r.refuse(asdu.CauseTypeUnavailable)
	}
	var want asdu.BlocksRange
	if r.DecodeInto(&want) != nil || want.Block.Channels() == nil || r.meter.Quirks.OnlyObject9 && want.Block != asdu.BlockAll {
		return r.refuse(asdu.CauseObjectUnavailable)
	}
	blocks, cause := r.curve(want.Range)
	if cause != 0 {
		return r.refuse(cause)
	}
	return r.list(func(yield func(asdu.Body) bool) {
		frame := make(asdu.Blocks, 0, want.Block.BlocksPerFrame())
		for block := range blocks {
			block.Object = want.Block
			if frame = append(frame, block); len(frame) == cap(frame) {
				if !yield(&frame) {
					return
				}
				frame = frame[:0]
			}
		}
		if len(frame) > 0 {
			yield(&frame)
		}
	}, asdu.CausePeriodUnavailable)
}

func (r request) events() answers {
	if !slices.Contains(asdu.EventRecords(), r.Record) {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	var want asdu.EventRange
	err := r.DecodeInto(&want)
	span, possible := r.readRange(want.Range)
	if err != nil || !possible {
		return r.refuse(asdu.CausePeriodUnavailable)
	}
	var events asdu.Events
	for _, e := range r.meter.events(int(r.Record), span, r.now) {
		events = append(events,
			asdu.Event{SPA: uint8(e.SPA), SPQ: uint8(e.SPQ), SPI: uint8(e.SPI), Time: r.meter.Quirks.stamp(e.Time, e.Time.Unix())})
	}
	return r.list(func(yield func(asdu.Body) bool) {
		for frame := range slices.Chunk(events, asdu.EventsPerFrame) {
			if !yield(&frame) {
				return
			}
		}
	}, asdu.CauseNoData)
}

func (r request) billing() answers {
	number, latent := r.Record.Contract()
	_, inUse := r.contract()
	// A contract that was erased keeps its closed periods.
	if number == 0 || latent || !inUse && (r.Type == asdu.TypeReadRunningBilling || r.meter.histories[number-1].earlier == nil) {
		return r.refuse(asdu.CauseUnknownRecord)
	}
	var billings iter.Seq[metering.Billing]
	if ledger := r.meter.ledger(number); r.Type == asdu.TypeReadRunningBilling {
		billings = slices.Values([]metering.Billing{ledger.running(r.meter.held(r.now).To)})
	} else {
		var want asdu.Range
		err := r.DecodeInto(&want)
		span, possible := r.readRange(want)
		if err != nil || !possible {
			return r.refuse(asdu.CausePeriodUnavailable)
		}
		billings = ledger.closed(span.Intersect(r.meter.held(r.now)))
	}
	return r.list(func(yield func(asdu.Body) bool) {
		for billing := range billings {
			for _, period := range billing.Periods {
				if !yield(&asdu.Billing{r.billingRecord(billing, period)}) {
					return
				}
			}
		}
	}, asdu.CauseNoData)
}

func (r request) billingRecord(billing metering.Billing, p metering.BillingPeriod) asdu.BillingRecord {
	energy := func(e metering.BillingEnergy) asdu.BillingEnergy {
		if e.Quality&asdu.QualityMega != 0 {
			e.Absolute, e.Increment = metering.Whole(e.Absolute.Round()/kWhPerMWh), metering.Whole(e.Increment.Round()/kWhPerMWh)
		}
		return asdu.BillingEnergy{Absolute: uint32(e.Absolute.Round()), Increment: uint32(e.Increment.Round()),
			Quality: uint8(e.Quality)}
	}
	value := func(v metering.BillingValue) asdu.BillingValue {
		return asdu.BillingValue{Value: uint32(v.Value.Round()), Quality: uint8(v.Quality)}
	}
	tag := r.meter.Quirks.tag
	return asdu.BillingRecord{
		Object: asdu.ObjectBillingTotal + asdu.Object(p.TariffPeriod),
		Active: energy(p.Active), Inductive: energy(p.Inductive), Capacitive: energy(p.Capacitive),
		Reserve7: value(p.Reserve7), Reserve8: value(p.Reserve8), Excess: value(p.Excess),
		MaxDemand: asdu.BillingValue{Value: uint32(p.MaxDemand.Value.Round())}, MaxDemandTime: tag(p.MaxDemand.Time),
		Start: tag(billing.Start), End: tag(billing.End),
	}
}
