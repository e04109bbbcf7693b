package iec102

import (
	"context"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

func (s *session) ReadCurve(ctx context.Context, curve metering.Curve, r metering.Range) (metering.CurveData, error) {
	if curve.Kind != metering.Increment && curve.Kind != metering.Absolute ||
		curve.Period != metering.Daily && !curve.Period.IsCurve() {
		return metering.CurveData{}, metering.Errorf(metering.CodeUnsupported,
			"meters record no %s; ask for increments or absolute values of 5, 15, 30 or 60 minutes, or of a day", curve)
	}
	r = curve.Period.Align(metering.Range{From: s.clampToTag(r.From), To: s.clampToTag(r.To)})
	if r.Empty() {
		return metering.CurveData{}, nil
	}
	record, err := s.findRecord(ctx, curve.Period)
	if err != nil {
		return metering.CurveData{}, err
	}
	habit := s.habit()
	got, err := s.fetch(ctx, curve, record, r)
	if got.oddStamp != nil {
		if err == nil {
			err = s.consultClock(ctx)
		}
		s.noteHabit(metering.HabitUnknown, *got.oddStamp)
	}
	if s.habit() != habit {
		// The meter keeps another summer time than this request assumed, so the range is read again.
		if err != nil {
			return metering.CurveData{}, err
		}
		return s.ReadCurve(ctx, curve, r)
	}
	if s.needsPeriods(got, err) {
		if err := s.askPeriods(ctx); err != nil {
			return metering.CurveData{}, err
		}
		if right, _ := s.recordOf(curve.Period); right != record {
			return s.ReadCurve(ctx, curve, r)
		}
	}
	if err != nil {
		return s.trustedPart(got), err
	}
	if err := s.checkPeriod(ctx, got); err != nil {
		return metering.CurveData{}, err
	}
	if err := s.setCoarserAside(ctx, got); err != nil {
		return s.trustedPart(got), err
	}
	if err := s.setLumpsAside(ctx, got); err != nil {
		return s.trustedPart(got), err
	}
	got.setPartialAside()
	data := got.data()
	data.Clock, s.unreportedClock = s.unreportedClock, nil
	return data, nil
}

// trustedPart gives the intervals that can be trusted from a read that broke off.
func (s *session) trustedPart(got *curveBuffer) metering.CurveData {
	sure := got.curve.Period == metering.Daily || got.stamps.provePeriod() || s.periodsTold || s.proven[got.record]
	if got.malformed || !sure || got.stamps.offGrid > 0 || got.stamps.allCoarser() && !got.stamps.provePeriod() {
		return metering.CurveData{}
	}
	if missing := got.missing(); len(missing) > 0 && (got.mayLackAnswers || got.unordered) {
		got.keepUntil(missing[0].From)
	}
	if last := len(got.intervals) - 1; last >= 0 && got.form.block == 0 && got.form.last >= asdu.LastEnergyChannel {
		// The rest of its channels may have been in the next frame.
		if _, whole := got.intervals[last].Get(metering.ReactiveQ4); !whole {
			got.intervals = got.intervals[:last]
		}
	}
	got.dropCoarser()
	got.dropLumps()
	got.setPartialAside()
	return got.data()
}

// fetch reads a range from one record, whatever its period turns out to be.
func (s *session) fetch(ctx context.Context, curve metering.Curve, record asdu.Record, r metering.Range) (*curveBuffer, error) {
	began := time.Now()
	got, err := s.fetchByAnyForm(ctx, curve, record, r)
	if err != nil && !isEmpty(err) {
		return got, err
	}
	if err := s.fetchRest(ctx, got); err != nil {
		return got, err
	}
	if err := s.fetchGaps(ctx, got); err != nil {
		return got, err
	}
	// A short read is mostly overhead, so it does not measure the time that an interval takes.
	if count := len(got.intervals); count >= 4*got.form.intervalsPerFrame() {
		if s.pace == nil {
			s.pace = map[metering.Curve]time.Duration{}
		}
		s.pace[curve] = time.Since(began) / time.Duration(count)
	}
	return got, nil
}

// fetchSpan makes one request, and adds its answers to the buffer.
func (s *session) fetchSpan(ctx context.Context, got *curveBuffer, span asdu.Range) error {
	r, before := got.request(span), s.link.Stats()
	// A lost frame that held only an extra record would leave no gap, so the link checks a doubtful "no data".
	s.link.ConfirmsOnce = true
	answers, err := s.ask(ctx, r)
	s.link.ConfirmsOnce = false
	after := s.link.Stats()
	got.cut = got.cut || cutShort(answers, err)
	got.mayLackAnswers = got.mayLackAnswers || after.Doubts > before.Doubts || after.EmptyPolls > before.EmptyPolls
	if fault := got.addAnswers(answers); fault != nil {
		got.malformed = true
		return s.badData(r, fault)
	}
	return err
}

// paddedSpan covers r on any meter. Meters differ on whether a range includes its ends, so it runs from the start of
// the first period to a minute past the end of the last.
func (s *session) paddedSpan(r metering.Range) asdu.Range {
	if s.habit() != "" {
		// A meter that does not keep official summer time may read the request an hour out.
		r = metering.Range{From: r.From.Add(-time.Hour), To: r.To.Add(time.Hour)}
	}
	return s.span(r.From, r.To.Add(time.Minute))
}

// fetchRest asks for the rest of a list from a meter that stops after a fixed number of records. It asks on both
// sides of those received, since the meter may send its newest first.
func (s *session) fetchRest(ctx context.Context, got *curveBuffer) error {
	if !got.cut {
		return nil
	}
	whole := s.paddedSpan(got.want)
	got.continuing = true
	defer func() { got.continuing = false }()
	for _, later := range []bool{true, false} {
		for got.cut = true; got.cut && got.received.leavesRoom(whole, later); {
			had := got.received
			got.cut = false
			if err := s.fetchSpan(ctx, got, got.received.beyond(whole, later, time.Minute)); unlessEmpty(err) != nil {
				got.mayLackAnswers = true
				return err
			}
			got.cut = got.cut && got.received != had
		}
	}
	return nil
}

// fetchGaps asks again for the missing intervals, for as long as the link may have lost them.
func (s *session) fetchGaps(ctx context.Context, got *curveBuffer) error {
	for readings := 1; got.mayLackAnswers; readings++ {
		missing, had := got.missing(), len(got.intervals)
		if len(missing) == 0 || got.stamps.offGrid > 1 && !got.stamps.mostlyRegular() {
			return nil
		}
		gaps := metering.Range{From: missing[0].From, To: missing[len(missing)-1].To}
		if readings > mostReadings {
			return s.badData(got.request(s.paddedSpan(gaps)), errNoAgreement)
		}
		unplaced := got.unplaced
		got.unplaced, got.mayLackAnswers = nil, false
		err := s.fetchSpan(ctx, got, s.paddedSpan(gaps))
		if len(got.unplaced) < len(unplaced) {
			got.unplaced = unplaced
		}
		if err != nil && !isEmpty(err) {
			got.mayLackAnswers = true
			return err
		}
		if len(got.intervals) == had {
			break
		}
	}
	return nil
}

func (s *session) IntervalsIn(d time.Duration, curve metering.Curve) int {
	const overheadFrames, fastest = 3, 10 * time.Microsecond
	if s.assumeFast {
		return max(1, int(d/fastest))
	}
	var link ft12.Stats
	if s.link != nil {
		link = s.link.Stats()
	}
	pace, measured := s.pace[curve]
	if !measured {
		form := s.formsFor(curve)[0]
		pace = (link.RoundTrip + link.PerByte*time.Duration(form.frameSize())) / time.Duration(form.intervalsPerFrame())
	}
	return max(1, int((d-overheadFrames*link.RoundTrip)/max(pace, fastest)))
}
