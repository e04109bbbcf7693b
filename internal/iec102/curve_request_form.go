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
	// name is stored in the notes, so it must not change.
	name        string
	block, last asdu.Object
	// narrow forms ask for fewer channels. They are tried only on a meter that lacks some channel.
	narrow bool
}

// requestForms are in order of preference.
var requestForms = []requestForm{
	{name: "block_10", block: asdu.BlockEnergy},
	{name: "block_9", block: asdu.BlockAll},
	{name: "totals_1_8", last: asdu.LastChannel},
	{name: "totals_1_6", last: asdu.LastEnergyChannel, narrow: true},
	{name: "block_11", block: asdu.BlockConsumption, narrow: true},
	{name: "totals_1_2", last: asdu.FirstChannel + 1, narrow: true},
	{name: "totals_1", last: asdu.FirstChannel, narrow: true},
}

func (f requestForm) request(kind metering.Kind, record asdu.Record, span asdu.Range) request {
	increments, absolute := asdu.TypeReadIncrementTotals, asdu.TypeReadAbsoluteTotals
	var body asdu.Body = &asdu.TotalsRange{First: asdu.FirstChannel, Last: f.last, Range: span}
	if f.block != 0 {
		increments, absolute = asdu.TypeReadIncrementBlocks, asdu.TypeReadAbsoluteBlocks
		body = &asdu.BlocksRange{Block: f.block, Range: span}
	}
	if kind == metering.Absolute {
		return request{kind: absolute, record: record, body: body}
	}
	return request{kind: increments, record: record, body: body}
}

func (f requestForm) intervalsPerFrame() int {
	if f.block == 0 {
		return 1
	}
	return f.block.BlocksPerFrame()
}

// frameSize is roughly that of each answer.
func (f requestForm) frameSize() int {
	const framing, perChannel = 20, 6
	if f.block == 0 {
		return framing + perChannel*int(f.last)
	}
	return ft12.MaxSize - framing
}

// formsFor gives the forms to try for a curve. The one that last worked comes first.
func (s *session) formsFor(curve metering.Curve) []requestForm {
	name := s.notes.Curves[curve.String()].Form
	at := slices.IndexFunc(requestForms, func(form requestForm) bool { return form.name == name })
	if at <= 0 {
		return requestForms
	}
	remembered := requestForms[at]
	remembered.narrow = false
	return slices.Concat([]requestForm{remembered}, requestForms[:at], requestForms[at+1:])
}

// firstSpan gives the range of the first request. If the first interval could belong to a longer period, the range
// includes the record before it, whose stamp shows where that interval began.
func (s *session) firstSpan(curve metering.Curve, r metering.Range) asdu.Range {
	if endsLongerPeriod(curve, curve.Period.Add(r.From, 1)) {
		r.From = r.From.Add(-time.Minute)
	}
	return s.paddedSpan(r)
}

// triedAfterEmpty reports whether this form is tried after another form has got "no data". Such a form must bring all
// the measured channels. For a curve that has given data before, only the plainest form is tried.
func (f requestForm) triedAfterEmpty(worked bool) bool {
	return f.last == asdu.LastChannel || !worked && (!f.narrow || f.last == asdu.LastEnergyChannel)
}

// fetchByAnyForm tries each form until one gives data, and remembers that form. "No data" is not final, since some
// meters answer so to a form that they do not serve, or that does not reach those days.
func (s *session) fetchByAnyForm(ctx context.Context, curve metering.Curve, record asdu.Record, r metering.Range) (got *curveBuffer, err error) {
	known, span := s.notes.Curves[curve.String()], s.firstSpan(curve, r)
	var lacksChannels, ignoresBlocks bool
	var empty *curveBuffer
	for _, form := range s.formsFor(curve) {
		if form.narrow && !lacksChannels && empty == nil || form.block != 0 && ignoresBlocks ||
			empty != nil && !form.triedAfterEmpty(known.Worked) {
			continue
		}
		got = s.newCurveBuffer(curve, record, form, r)
		worked := known.Worked && known.Form == form.name
		if worked {
			s.worked.add(got.request(span).subject())
		}
		err = s.fetchSpan(ctx, got, span)
		if isEmpty(err) && got.empty() && (empty == nil || !known.Worked && form.last == asdu.LastChannel) {
			err = s.fetchHeldParts(ctx, got)
		}
		answered := err == nil || isEmpty(err)
		switch {
		case !got.empty() && (answered || !metering.IsRefusal(err)):
			// One empty range is no reason to give up a quicker form that has worked.
			if empty == nil || !known.Worked {
				s.notes.Curves[curve.String()] = curveNotes{Form: form.name, Worked: true}
			}
			return got, err
		case answered:
			empty = cmp.Or(empty, got)
		case errors.Is(err, ft12.ErrStalled) && ctx.Err() == nil && form.block != 0 && !s.worked[got.request(span).subject()]:
			// Block reads are optional, and a meter may ignore what it does not know.
			ignoresBlocks = true
		case empty != nil && errors.Is(err, metering.ErrIgnored):
			return empty, nil
		case !metering.IsRefusal(err):
			return got, err
		case form.block == 0:
			lacksChannels = lacksChannels || causeOf(err) == asdu.CauseObjectUnavailable
		}
	}
	if empty == nil {
		return got, err
	}
	if !known.Worked {
		s.notes.Curves[curve.String()] = curveNotes{Form: empty.form.name}
	}
	return empty, nil
}
