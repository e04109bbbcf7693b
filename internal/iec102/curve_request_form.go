package iec102

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// requestForm is one form of request for a curve: a block, or channels 1 to last.
type requestForm struct {
	// name is stored in notes.
	name        string
	block, last asdu.Object
	// narrow ways are tried only on a meter that lacks some channel.
	narrow bool
}

// ways are in order of preference.
var ways = []requestForm{
	{name: "block_10", block: asdu.BlockEnergy},
	{name: "block_9", block: asdu.BlockAll},
	{name: "totals_1_8", last: asdu.LastChannel},
	{name: "totals_1_6", last: asdu.LastEnergyChannel, narrow: true},
	{name: "block_11", block: asdu.BlockConsumption, narrow: true},
	{name: "totals_1_2", last: asdu.FirstChannel + 1, narrow: true},
	{name: "totals_1", last: asdu.FirstChannel, narrow: true},
}

func (w requestForm) request(kind metering.Kind, record asdu.Record, span asdu.Range) request {
	increments, absolute := asdu.TypeReadIncrementTotals, asdu.TypeReadAbsoluteTotals
	var body asdu.Body = &asdu.TotalsRange{First: asdu.FirstChannel, Last: w.last, Range: span}
	if w.block != 0 {
		increments, absolute = asdu.TypeReadIncrementBlocks, asdu.TypeReadAbsoluteBlocks
		body = &asdu.BlocksRange{Block: w.block, Range: span}
	}
	if kind == metering.Absolute {
		return request{kind: absolute, record: record, body: body}
	}
	return request{kind: increments, record: record, body: body}
}

func (w requestForm) intervalsPerFrame() int {
	if w.block == 0 {
		return 1
	}
	return w.block.BlocksPerFrame()
}

// frameSize is roughly that of each answer.
func (w requestForm) frameSize() int {
	const framing, perChannel = 20, 6
	if w.block == 0 {
		return framing + perChannel*int(w.last)
	}
	return ft12.MaxSize - framing
}

// waysFor puts the way that last worked for a curve before the others.
func (s *session) waysFor(curve metering.Curve) []requestForm {
	name := s.notes.Curves[curve.String()].Way
	at := slices.IndexFunc(ways, func(w requestForm) bool { return w.name == name })
	if at <= 0 {
		return ways
	}
	remembered := ways[at]
	remembered.narrow = false
	return slices.Concat([]requestForm{remembered}, ways[:at], ways[at+1:])
}

// firstSpan reaches back to the record before the range, if the first one could be a longer
// period's. That shows where it began, and some meters leave out a range's start.
func (s *session) firstSpan(curve metering.Curve, r metering.Range) asdu.Range {
	if endsLongerPeriod(curve, curve.Period.Add(r.From, 1)) {
		r.From = r.From.Add(-time.Minute)
	}
	return s.generousSpan(r)
}

// checksEmpty reports whether a way is tried after another has said "nothing there". It must
// bring all the measured channels. For a curve that has given data, the plainest way is enough.
func (w requestForm) checksEmpty(worked bool) bool {
	return w.last == asdu.LastChannel || !worked && (!w.narrow || w.last == asdu.LastEnergyChannel)
}

// fetchByAnyWay tries each way until one gives data, and remembers that one. Some meters
// say "nothing there" to a request that they do not serve, or for days that it does not reach.
func (s *session) fetchByAnyWay(ctx context.Context, curve metering.Curve, record asdu.Record, r metering.Range) (got *curveBuffer, err error) {
	known, span := s.notes.Curves[curve.String()], s.firstSpan(curve, r)
	var lacksChannels, ignoresBlocks bool
	var empty *curveBuffer
	for _, w := range s.waysFor(curve) {
		if w.narrow && !lacksChannels && empty == nil || w.block != 0 && ignoresBlocks || empty != nil && !w.checksEmpty(known.Worked) {
			continue
		}
		got = s.newCurveBuffer(curve, record, w, r)
		worked := known.Worked && known.Way == w.name
		if worked {
			s.worked.add(got.request(span).subject())
		}
		err = s.fetchSpan(ctx, got, span)
		if isEmpty(err) && got.nothing() && (empty == nil || !known.Worked && w.last == asdu.LastChannel) {
			err = s.fetchHeldParts(ctx, got)
		}
		answered := err == nil || isEmpty(err)
		switch {
		case !got.nothing() && (answered || !metering.IsRefusal(err)):
			// One empty range is no reason to give up a quicker way that has worked.
			if empty == nil || !known.Worked {
				s.notes.Curves[curve.String()] = curveNotes{Way: w.name, Worked: true}
			}
			return got, err
		case answered:
			empty = cmp.Or(empty, got)
		case errors.Is(err, ft12.ErrStalled) && ctx.Err() == nil && w.block != 0 && !s.worked[got.request(span).subject()]:
			// Block reads are optional, and a meter may ignore what it does not know.
			ignoresBlocks = true
		case empty != nil && errors.Is(err, metering.ErrIgnored):
			return empty, nil
		case !metering.IsRefusal(err):
			return got, err
		case w.block == 0:
			lacksChannels = lacksChannels || causeOf(err) == asdu.CauseObjectUnavailable
		}
	}
	if empty == nil {
		return got, err
	}
	if !known.Worked {
		s.notes.Curves[curve.String()] = curveNotes{Way: empty.way.name}
	}
	return empty, nil
}
