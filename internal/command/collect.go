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
	// skipTime is how long a refused part is left alone: contracts get
	// activated and firmware gets updated, so it is not for ever.
	skipTime = 7 * day
	// deepestCatchUpDays bounds what a long outage makes a collection ask for.
	deepestCatchUpDays = 400
	// triesAtOptionalPart is how many fruitless attempts make silence count as a refusal.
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
	_, err := resolve(metering.Span{From: p.From}, zone, asOf.Add(time.Second), 1)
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
	memory metering.CollectionState
	// setback is a part's failure, held back while the other parts are read.
	setback error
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
	if c.setback != nil {
		return c.setback
	}
	if err := c.correctClock(ctx); err != nil {
		return err
	}
	return cmp.Or(c.noLoadCurve(), c.result.incomplete())
}

func (c *collection) begin(ctx context.Context) (err error) {
	if c.memory, err = c.Store.CollectionState(ctx, c.Meter.ID); err != nil {
		return err
	}
	if c.memory.Settled == nil {
		c.memory = metering.CollectionState{Settled: map[string]metering.Ranges{}, SkipUntil: map[string]time.Time{}}
	}
	if c.memory.Retries == nil {
		c.unsettleCurves()
	}
	now := c.now().Truncate(time.Second)
	if c.result.Curves != nil && offset(c.result.To) == offset(c.result.To.In(now.Location())) {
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
	*c.result = CollectResult{Range: metering.Range{From: first.Start(now.Location()), To: now}, Curves: []CollectedCurve{}, Skipped: []string{}}
	c.result.begin()
	if c.params.From != "" {
		c.result.From, err = c.params.From.In(now.Location())
	}
	return err
}

func (c *collection) settle(part string, r metering.Range) {
	c.memory.Settled[part] = c.memory.Settled[part].Add(r)
	c.pending.CollectionState = &c.memory
}

func (c *collection) skipForAWhile(part string) {
	c.memory.SkipUntil[part] = c.now().Add(skipTime)
	c.pending.CollectionState = &c.memory
}

// wanted reports whether a part is still to be asked for.
func (c *collection) wanted(part string) bool {
	if c.result.dealtWith(part) || slices.Contains(c.result.Skipped, part) {
		return false
	}
	if !c.params.Recheck && c.now().Before(c.memory.SkipUntil[part]) {
		c.result.Skipped = append(c.result.Skipped, part)
		return false
	}
	return true
}

// part reads something optional, in one step.
func (c *collection) part(ctx context.Context, name string, read func() error) error {
	if !c.wanted(name) {
		return nil
	}
	if err := c.step(ctx); err != nil {
		return err
	}
	if err := read(); err != nil {
		return c.failed(ctx, name, true, err)
	}
	c.result.Read = append(c.result.Read, name)
	c.addReadings()
	return nil
}

// failed deals with a part's failure. So long as the meter can still be
// opened, one bad part does not keep the others from being read.
func (c *collection) failed(ctx context.Context, part string, isOptional bool, err error) error {
	// The driver has already asked in every way for a list that is not whole.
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
			c.setback = err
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

// meterNow is the latest time that both clocks have reached.
func (c *collection) meterNow() time.Time {
	if clock := c.result.Clock; clock != nil && !clock.Time.IsZero() {
		return metering.Earlier(c.result.To, clock.Time.In(c.zone()))
	}
	return c.result.To
}
