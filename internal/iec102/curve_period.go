package iec102

import (
	"context"
	"fmt"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// shortestPeriod is the grid that the stamps of every curve lie on.
const shortestPeriod = 5 * time.Minute

// stamps counts how a read's time stamps fit the period that its curve is taken to have.
type stamps struct {
	period          metering.Period
	onGrid, offGrid int
	// finer counts the stamps off the grid that a shorter period would explain.
	finer int
	// odd counts the stamps on the grid that no longer period would explain.
	odd int
	// neighbours is set once two stamps have been one period apart.
	neighbours bool
	// regular counts such pairs that had no stamp off the grid between them.
	regular     int
	last        time.Time
	interrupted bool
}

// add reports whether a stamp lies on the period's grid.
func (s *stamps) add(end time.Time) bool {
	if !s.period.Floor(end).Equal(end) {
		s.offGrid, s.interrupted = s.offGrid+1, true
		if end.Truncate(shortestPeriod).Equal(end) {
			s.finer++
		}
		return false
	}
	if end.Equal(s.last) {
		return true
	}
	s.onGrid++
	if longer := longerPeriod(s.period); longer == 0 || !longer.Floor(end).Equal(end) {
		s.odd++
	}
	if end.Sub(s.last).Abs() == s.period.Duration() {
		if s.neighbours = true; !s.interrupted {
			s.regular++
		}
	}
	s.last, s.interrupted = end, false
	return true
}

func longerPeriod(period metering.Period) metering.Period {
	switch period {
	case 5:
		return 15
	case 15, 30:
		return 2 * period
	}
	return 0
}

func (s stamps) none() bool { return s.onGrid+s.offGrid == 0 }

// provePeriod reports whether every stamp is on the grid, and two of them are one period apart.
func (s stamps) provePeriod() bool { return s.offGrid == 0 && s.neighbours }

// mostlyRegular reports whether the curve has its period, apart from some extra
// records or a stretch of a shorter one. Those spoil only the intervals that they fall in.
func (s stamps) mostlyRegular() bool { return s.regular > 1 }

// allCoarser reports whether several stamps came, and a longer period explains them all.
func (s stamps) allCoarser() bool { return s.onGrid > 1 && s.odd == 0 }

// contradictPeriod reports whether the stamps rule the period out, even if the meter has declared it. One stamp off
// the grid is not enough, since a power cut can cause it. Nor are two far apart, since a gap may lie between them.
func (s stamps) contradictPeriod() bool {
	return s.finer > 1 || s.finer > 0 && s.finer >= s.onGrid || s.allCoarser() && s.onGrid > 2
}

func (s *session) recordOf(period metering.Period) (asdu.Record, bool) {
	if period == metering.Daily {
		return asdu.RecordDaily, true
	}
	at := slices.Index(s.notes.Periods, period)
	if at < 0 {
		return asdu.RecordNone, false
	}
	return asdu.RecordCurve1 + asdu.Record(at), true
}

// findRecord gives the record that holds a period, asking the meter if none is known to.
func (s *session) findRecord(ctx context.Context, period metering.Period) (asdu.Record, error) {
	if _, known := s.recordOf(period); !known {
		if err := s.askPeriods(ctx); err != nil {
			return asdu.RecordNone, err
		}
	}
	if record, known := s.recordOf(period); known {
		return record, nil
	}
	if !s.periodsTold {
		return asdu.RecordNone, metering.Errorf(metering.CodeUnsupported,
			"%s will not say which periods it records, and a curve of %d minutes is not among those assumed: %s", s.meter(), period, s.periodList())
	}
	return asdu.RecordNone, metering.Errorf(metering.CodeUnsupported,
		"%s records no curve of %d minutes; it has %s", s.meter(), period, s.periodList())
}

func (s *session) periodList() metering.Message {
	var names []string
	for _, period := range s.notes.Periods {
		if period != 0 {
			names = append(names, fmt.Sprint(period))
		}
	}
	if len(names) == 0 {
		return metering.Messagef("none")
	}
	return metering.Messagef("%s minutes", metering.JoinValues(names, "and"))
}

// needsPeriods reports whether a read has left its record's period in doubt.
func (s *session) needsPeriods(got *curveBuffer, err error) bool {
	switch {
	case got.curve.Period == metering.Daily || s.periodsAsked:
		return false
	case err != nil:
		return metering.IsRefusal(err)
	case got.empty():
		return !s.notes.PeriodsAsked && !s.notes.Curves[got.curve.String()].Worked
	}
	return !got.stamps.provePeriod() && (!s.proven[got.record] || got.stamps.offGrid > 0 || got.stamps.allCoarser())
}

// askPeriods asks the meter for its curves' periods, once in a session. A refusal is not an error.
func (s *session) askPeriods(ctx context.Context) error {
	if s.periodsAsked {
		return nil
	}
	_, err := s.ReadDevice(ctx)
	if !s.periodsTold && (err == nil || isPartial(err)) {
		var group asdu.Recorder
		err = s.readObjects(ctx, asdu.TypeReadRecorder, asdu.RecordNone, asdu.Objects{asdu.ObjectCurveMinutes}, &group)
		s.learnPeriods(reading.Recorder(group).CurvePeriods)
	}
	if err != nil && !isPartial(err) {
		return err
	}
	s.periodsAsked, s.notes.PeriodsAsked = true, true
	return nil
}

// learnPeriods notes the periods that the meter declares, unless they are all zero.
func (s *session) learnPeriods(periods []metering.Period) {
	if !slices.ContainsFunc(periods, func(p metering.Period) bool { return p != 0 }) {
		return
	}
	s.notes.Periods = slices.Clone(periods)
	s.periodsAsked, s.periodsTold, s.notes.PeriodsAsked = true, true, true
}

// checkPeriod refuses values that may be another period's.
func (s *session) checkPeriod(ctx context.Context, got *curveBuffer) error {
	seen, vouched := got.stamps, s.periodsTold || got.curve.Period == metering.Daily
	switch {
	case seen.provePeriod():
		s.proven.add(got.record)
		return nil
	case seen.mostlyRegular():
		return nil
	case seen.contradictPeriod() || !vouched && seen.offGrid > 0:
	case vouched || len(got.intervals) == 0 || s.proven[got.record] && !seen.allCoarser():
		return nil
	default:
		// Too few stamps came to show the period, and the meter does not declare it, so read the stamps around them.
		around := metering.Range{From: got.want.From.Add(-2 * time.Hour), To: got.want.To.Add(time.Hour)}
		sample, err := s.fetch(ctx, got.curve, got.record, around)
		alone := sample.stamps.onGrid+sample.stamps.offGrid == 1 && seen.onGrid == 1
		if err != nil || sample.stamps.provePeriod() || alone && seen.odd > 0 {
			return err
		}
	}
	message := metering.Messagef(
		"the stamps that %s gave for %s do not show a period of %d minutes, so its values were not taken; check the meter's curve periods, and whether they were changed since these dates",
		s.meter(), got.record.Meaning(), got.curve.Period)
	return metering.Caused(metering.CodeBadData, message, metering.ErrOtherPeriod)
}
