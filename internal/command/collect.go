package command

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
)

const (
	// skipTime is how long a refused part is not asked for again. The meter may serve it later, once a contract is
	// activated or its firmware is updated.
	skipTime = 7 * day
	// deepestCatchUpDays bounds what a long outage makes a collection ask for.
	deepestCatchUpDays = 400
	// triesAtOptionalPart is how many attempts may fail before silence about an optional part counts as a refusal.
	triesAtOptionalPart = 2
)

// Collect reads whatever the store lacks of a meter.
var Collect = define[metering.CurveReader](collect, Type{
	Name: "collect", Label: "Collect", Role: metering.Operator, MeterTab: "/", Collects: true,
	Inputs: []Input{fromInput, {Name: "recheck", Label: "Ask again for what meters once lacked or refused", Kind: FlagInput}},
})

// CollectParams are those of collect.
type CollectParams struct {
	From metering.Moment `json:"from,omitempty"`
	// Recheck asks again for what the meter once lacked or refused.
	Recheck bool `json:"recheck,omitempty"`
}

// CollectResult is the result of collect.
type CollectResult struct {
	metering.Range
	Curves []CollectedCurve `json:"curves"`
	// BillingPeriods and Events count what the meter sent, some of which the store may have had.
	BillingPeriods  int             `json:"billing_periods"`
	Events          int             `json:"events"`
	Clock           *metering.Clock `json:"clock,omitempty"`
	ClockCorrection *ClockChange    `json:"clock_correction,omitempty"`
	Parts
	// Skipped names parts that were not asked for, having been refused or read lately.
	Skipped []string `json:"skipped"`
}

func (p CollectParams) check(zone *time.Location, asOf time.Time) error {
	_, err := resolveSpan(metering.Span{From: p.From}, zone, asOf.Add(time.Second), 1)
	if failure := metering.AsError(err); failure != nil && failure.Field == "to" {
		return metering.Invalid("from", "%s is still to come; give a day that has begun", p.From)
	}
	return err
}

// collection is one attempt at a collect.
type collection struct {
	*Run
	params CollectParams
	result *CollectResult
	state  metering.CollectionState
	// deferredErr is a part's failure. It is returned after the other parts have been read.
	deferredErr error
}

func collect(ctx context.Context, r *Run, p CollectParams, result *CollectResult) (err error) {
	c := collection{Run: r, params: p, result: result}
	if err := c.begin(ctx); err != nil {
		return err
	}
	for _, stage := range []func(context.Context) error{c.clock, c.device, c.curves, c.daily, c.billing, c.events} {
		if err := stage(ctx); err != nil {
			return err
		}
	}
	if c.deferredErr != nil {
		return c.deferredErr
	}
	if err := c.correctClock(ctx); err != nil {
		return err
	}
	return cmp.Or(c.requireLoadCurve(), c.result.incomplete())
}

// begin loads the meter's collection state, and fixes the range unless an earlier attempt has done so.
func (c *collection) begin(ctx context.Context) (err error) {
	if c.state, err = c.Store.CollectionState(ctx, c.Meter.ID); err != nil {
		return err
	}
	if c.state.Settled == nil {
		c.state = metering.CollectionState{Settled: map[string]metering.Ranges{}, SkipUntil: map[string]time.Time{}}
	}
	if c.state.Retries == nil {
		c.unsettleCurves()
	}
	now := c.now().Truncate(time.Second)
	if c.result.Curves != nil && zoneOffset(c.result.To) == zoneOffset(c.result.To.In(now.Location())) {
		c.result.Range = c.result.In(now.Location())
		return nil
	}
	first := max(
		metering.DateOf(c.Meter.CreatedAt.In(now.Location())).AddDays(-c.Policy.CollectDays),
		metering.DateOf(now).AddDays(-max(deepestCatchUpDays, c.Policy.CollectDays)),
		c.Meter.InstalledOn,
	)
	if c.Policy.KeepDays > 0 {
		first = max(first, metering.DateOf(now).AddDays(-c.Policy.KeepDays))
	}
	*c.result = CollectResult{Range: metering.Range{From: first.Start(now.Location()), To: now},
		Curves: []CollectedCurve{}, Skipped: []string{}}
	c.result.begin()
	if c.params.From != "" {
		c.result.From, err = c.params.From.In(now.Location())
	}
	return err
}

// markSettled records that a range of a part need not be asked for again.
func (c *collection) markSettled(part string, r metering.Range) {
	c.state.Settled[part] = c.state.Settled[part].Add(r)
	c.pending.CollectionState = &c.state
}

func (c *collection) skipForAWhile(part string) {
	c.state.SkipUntil[part] = c.now().Add(skipTime)
	c.pending.CollectionState = &c.state
}

// shouldRead reports whether a part is still to be asked for.
func (c *collection) shouldRead(part string) bool {
	if c.result.isDone(part) || slices.Contains(c.result.Skipped, part) {
		return false
	}
	if !c.params.Recheck && c.now().Before(c.state.SkipUntil[part]) {
		c.result.Skipped = append(c.result.Skipped, part)
		return false
	}
	return true
}

// readPart reads an optional part, in one step.
func (c *collection) readPart(ctx context.Context, name string, read func() error) error {
	if !c.shouldRead(name) {
		return nil
	}
	if err := c.checkpointIfUnsaved(ctx); err != nil {
		return err
	}
	if err := read(); err != nil {
		return c.handlePartError(ctx, name, true, err)
	}
	c.result.Read = append(c.result.Read, name)
	c.addReadings()
	return nil
}

// handlePartError records a part's failure. It returns nil if the meter can still be opened, so that the other parts
// are read.
func (c *collection) handlePartError(ctx context.Context, part string, isOptional bool, err error) error {
	// An incomplete list counts as a refusal, since the driver has already tried every way to ask for it.
	if !metering.IsRefusal(err) && !errors.Is(err, metering.ErrIncomplete) {
		if code := metering.CodeOf(err); code != metering.CodeNoAnswer && code != metering.CodeBadData || ctx.Err() != nil {
			return err
		}
		c.keepNotes()
		c.Sessions.drop()
		if err := c.open(ctx, Reads); err != nil {
			return err
		}
		if !isOptional || c.Command.Failures < triesAtOptionalPart {
			c.deferredErr = err
			return nil
		}
	}
	c.result.Refused = append(c.result.Refused, metering.RefusalOf(part, err))
	if !errors.Is(err, metering.ErrIncomplete) {
		c.skipForAWhile(part)
	}
	c.addReadings()
	return nil
}

// meterNow gives the earlier of the server's time and the meter's.
func (c *collection) meterNow() time.Time {
	if clock := c.result.Clock; clock != nil && !clock.Time.IsZero() {
		return metering.Earlier(c.result.To, clock.Time.In(c.zone()))
	}
	return c.result.To
}
