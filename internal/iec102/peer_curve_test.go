package iec102_test

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

var (
	quarters = metering.Curve{Period: 15, Kind: metering.Increment}
	hours    = metering.Curve{Period: 60, Kind: metering.Increment}
	june     = day("2026-06-01", madrid)
)

func day(text string, zone *time.Location) metering.Range {
	date, err := metering.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return date.Range(zone)
}

// valueAt is different for every instant, channel and period.
func valueAt(end time.Time, channel asdu.Object, period metering.Period) int32 {
	return int32(end.Unix()/300%100_000)*1000 + int32(channel)*100 + int32(period%100)
}

// curves scripts a meter's load curves. It includes both ends of a range, and,
// like the meters on record, ignores the summer bit in requests.
type curves struct {
	// periods are by record; the default is 60 and 15 minutes.
	periods map[asdu.Record]metering.Period
	zone    *time.Location
	holds   func(end time.Time) bool
	// whole makes it call a range empty unless it holds all of it.
	whole bool
	// empty is the cause for an empty range; the default is 18.
	empty asdu.Cause
	// edit may change the periods before they are sent.
	edit func(asdu.Blocks) asdu.Blocks
}

func (c curves) peer() *peer {
	if c.periods == nil {
		c.periods = map[asdu.Record]metering.Period{11: 60, 12: 15, 21: metering.Daily}
	}
	if c.zone == nil {
		c.zone = madrid
	}
	return &peer{zone: c.zone, serve: map[asdu.Type]handler{
		122: c.serve, 123: c.serve, 189: c.serve, 190: c.serve,
		141: answer(&asdu.Configuration{CurveMinutes: [3]uint8{uint8(c.periods[11]), uint8(c.periods[12])}}),
	}}
}

func (c curves) wallClock(tag asdu.Time) time.Time {
	return time.Date(2000+int(tag.Year), time.Month(tag.Month), int(tag.Day), int(tag.Hour), int(tag.Minute), 0, 0, c.zone)
}

func (c curves) blocks(span asdu.Range, period metering.Period, object asdu.Object) (blocks asdu.Blocks) {
	from, to := c.wallClock(span.From), c.wallClock(span.To)
	if c.whole && (!c.holds(from) || !c.holds(to)) {
		return nil
	}
	for end := period.Add(period.Floor(from.Add(-time.Second)), 1); !end.After(to); end = period.Add(end, 1) {
		if c.holds != nil && !c.holds(end) {
			continue
		}
		block := asdu.Block{Object: object, End: asdu.TimeOf(end)}
		for i := range block.Totals {
			channel := asdu.Object(i + 1)
			block.Totals[i] = asdu.Total{Channel: channel, Value: valueAt(end, channel, period)}
			if channel > 6 {
				block.Totals[i] = asdu.Total{Channel: channel, Quality: 0x80}
			}
		}
		blocks = append(blocks, block)
	}
	if c.edit != nil {
		return c.edit(blocks)
	}
	return blocks
}

func (c curves) serve(r asdu.ASDU) []asdu.ASDU {
	period := c.periods[r.Record]
	if period == 0 {
		return refuse(asdu.CauseUnknownRecord)(r)
	}
	var answers []asdu.ASDU
	switch body, _ := r.Decode(); body := body.(type) {
	case *asdu.BlocksRange:
		for blocks := range slices.Chunk(c.blocks(body.Range, period, body.Block), body.Block.BlocksPerFrame()) {
			answers = append(answers, r.Answer(&blocks))
		}
	case *asdu.TotalsRange:
		for _, block := range c.blocks(body.Range, period, 0) {
			answers = append(answers, r.Answer(&asdu.Totals{Totals: block.Totals[body.First-1 : body.Last], End: block.End}))
		}
	}
	if answers == nil {
		return refuse(cmp.Or(c.empty, asdu.CausePeriodUnavailable))(r)
	}
	return listOf(r, answers...)
}

// wantCurve reads r, and expects count intervals with the right values and no error.
func wantCurve(t *testing.T, s meterSession, curve metering.Curve, r metering.Range, count int) metering.CurveData {
	t.Helper()
	data, err := s.ReadCurve(t.Context(), curve, r)
	if err != nil || len(data.Intervals) != count {
		t.Fatalf("got %d intervals and error %v, want %d", len(data.Intervals), err, count)
	}
	wantRightValues(t, data, curve, r)
	return data
}

func wantRightValues(t *testing.T, data metering.CurveData, curve metering.Curve, r metering.Range) {
	t.Helper()
	for _, interval := range data.Intervals {
		if _, sent := interval.Get(metering.ActiveImport); !sent || !r.Contains(interval.End) {
			t.Fatalf("the interval that ends %s is empty, out of order or out of range", interval.End)
		}
		r.From = interval.End
		for channel, value := range interval.Values() {
			if want := valueAt(interval.End, asdu.Object(channel)+1, curve.Period); value != (metering.Value{Amount: metering.Whole(int64(want))}) {
				t.Fatalf("%s at %s is %v, want %d", channel, interval.End, value, want)
			}
		}
	}
}
