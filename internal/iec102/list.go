package iec102

import (
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

const (
	// mostReadings bounds the readings of one range on a line that may have lost part of it.
	mostReadings = 4
	// mostContinuations bounds the requests for the rest of a list that keeps breaking off.
	mostContinuations = 200
)

var errNoAgreement = metering.Problemf("replies came late or twice, and no two readings agreed")

// readList reads a list of events or billing, in which a lost record would leave no visible gap. If an answer may
// have been lost, it asks again until a reading is undisturbed, or two readings agree.
func (s *session) readList(ctx context.Context, r request) ([]asdu.ASDU, error) {
	var previous []byte
	defer func() { s.link.ConfirmsNoData = false }()
	for attempt := range mostReadings {
		// Two readings that lost the same frame would agree.
		s.link.ConfirmsNoData = attempt > 0
		doubts, pauses := s.link.Stats().Doubts, s.doubtfulPauses
		answers, err := s.ask(ctx, r)
		if err != nil && !isEmpty(err) {
			return nil, err
		}
		steady := s.link.Stats().Doubts == doubts
		undisturbed := steady && s.doubtfulPauses == pauses && !cutShort(answers, err)
		agrees := slices.Equal(previous, s.bodies) || r.changing && steady && len(previous) == len(s.bodies)
		if undisturbed || attempt > 0 && agrees {
			return answers, err
		}
		previous = slices.Clone(s.bodies)
	}
	return nil, s.badData(r, errNoAgreement)
}

// cutShort reports whether the meter ended a list with "no data" after giving some records.
func cutShort(answers []asdu.ASDU, err error) bool { return len(answers) > 0 && isEmpty(err) }

// decodeEach joins the records of a list's answers.
func decodeEach[Record any](answers []asdu.ASDU, decode func(asdu.ASDU) ([]Record, error)) (all []Record, err error) {
	for _, answer := range answers {
		records, err := decode(answer)
		if err != nil {
			return nil, err
		}
		all = append(all, records...)
	}
	return all, nil
}

// datedList reads the events or the closed billing of a range.
type datedList[Record comparable] struct {
	*session
	asking request
	// asked is the range in asking's body.
	asked   *asdu.Range
	decode  func(asdu.ASDU) ([]Record, error)
	stampOf func(Record) asdu.Time

	records []Record
	// cut is set if any request ended with "no data" after giving records. Some meters end every list so, and others
	// stop after a fixed number of records.
	cut bool
	// skipped is set if a list stopped within the records of one minute, so that some may be missing.
	skipped bool
	// frames is the length of the last list, and mostFrames that of the longest.
	frames, mostFrames int
}

// read asks for r, extended backwards by lead, and by an hour more at each end. No source says how meters treat the
// ends of a range, and a meter that keeps one time all year may read them an hour out.
func (l *datedList[Record]) read(ctx context.Context, r metering.Range, lead time.Duration) error {
	const margin = time.Hour + time.Minute
	if r.Empty() {
		return nil
	}
	until := r.To.Add(margin)
	if l.habit() == "" {
		// Some meters refuse a range that reaches far beyond their clock.
		until = metering.Earlier(until, metering.Later(r.To, l.wire.Now()).Add(time.Minute))
	}
	_, cut, err := l.readSpan(ctx, l.span(r.From.Add(-lead-margin), until))
	// Cause 18 may only mean that the margins reach beyond what the meter holds.
	past := metering.Range{From: r.From, To: metering.Earlier(r.To, l.wire.Now())}
	if causeOf(err) == asdu.CausePeriodUnavailable && !past.Empty() {
		_, cut, err = l.readSpan(ctx, l.span(past.From, past.To))
	}
	if err = unlessEmpty(err); err == nil && cut {
		err = l.readRest(ctx)
	}
	odd := func(record Record) bool { return contradictsDate(l.stampOf(record), l.target.Zone) }
	if slices.ContainsFunc(l.records, odd) && (err == nil || errors.Is(err, metering.ErrIncomplete)) {
		if err := l.consultClock(ctx); err != nil {
			return err
		}
	}
	return err
}

// readSpan makes one request, and adds the records that are new. It returns all the records of the answer.
func (l *datedList[Record]) readSpan(ctx context.Context, span asdu.Range) (got []Record, cut bool, err error) {
	*l.asked = span
	answers, err := l.readList(ctx, l.asking)
	if cut = cutShort(answers, err); err != nil && !cut {
		return nil, false, err
	}
	l.frames, l.mostFrames = len(answers), max(l.mostFrames, len(answers))
	if got, err = decodeEach(answers, l.decode); err != nil {
		return nil, false, l.badData(l.asking, err)
	}
	// Two real records can be equal in every field, so copies are found by counting.
	had := map[Record]int{}
	for _, record := range l.records {
		had[record]++
	}
	for _, record := range got {
		if had[record]--; had[record] < 0 {
			l.records = append(l.records, record)
		}
	}
	l.cut = l.cut || cut
	return got, cut, nil
}

// readRest asks on both sides of the records that have come, since the meter may send its newest first.
func (l *datedList[Record]) readRest(ctx context.Context) error {
	whole := *l.asked
	if err := l.readBeyond(ctx, whole, true); err != nil {
		return err
	}
	return l.readBeyond(ctx, whole, false)
}

// readBeyond continues after the latest record, or else before the earliest, until a request is not cut short.
func (l *datedList[Record]) readBeyond(ctx context.Context, whole asdu.Range, later bool) error {
	for range mostContinuations {
		var edge stampRange
		for _, record := range l.records {
			edge.add(l.stampOf(record))
		}
		if !edge.known {
			break
		}
		// The minute of the last record received may have more records, so it is asked for again.
		had := len(l.records)
		_, cut, err := l.readSpan(ctx, edge.beyond(whole, later, -time.Minute))
		if stuck := err == nil && cut; len(l.records) == had && (stuck || isEmpty(err)) {
			// If that minute alone fills the longest list that the meter has given, it may have stopped there.
			if l.skipped = l.skipped || stuck && l.frames > 1 && l.frames == l.mostFrames; !edge.leavesRoom(whole, later) {
				return nil
			}
			var got []Record
			got, cut, err = l.readSpan(ctx, edge.beyond(whole, later, time.Minute))
			if len(got) > 0 && len(l.records) == had {
				// The meter does not keep to the range, so the rest cannot be asked for.
				break
			}
			l.skipped = l.skipped || stuck && len(got) > 0
		}
		if err != nil || !cut {
			return unlessEmpty(err)
		}
	}
	return l.incomplete()
}

func (l *datedList[Record]) incomplete() error {
	return l.badData(l.asking, metering.Problemf("%w: it breaks off after %d records, and the rest cannot be asked for",
		metering.ErrIncomplete, len(l.records)))
}
