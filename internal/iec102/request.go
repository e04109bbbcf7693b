package iec102

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

const (
	mostRestarts = 3
	// idleEnough is the silence after which a session may have timed out. No
	// source gives the real figure, and reopening costs only two exchanges.
	idleEnough = time.Second
	// mostAnswers bounds a list of events or billing, far above what a meter holds.
	mostAnswers = 4096
)

// request is one thing to ask of the meter.
type request struct {
	kind   asdu.Type
	record asdu.Record
	body   asdu.Body
	// refresh, if set, updates body before each sending.
	refresh func()
	// extra is how many answers a list may have beyond mostAnswers.
	extra int
	// wary has a list read again if the meter paused within it.
	wary bool
}

// subject is what a meter serves or refuses as a whole.
type subject struct {
	kind   asdu.Type
	record asdu.Record
}

func (r request) subject() subject { return subject{r.kind, r.record} }

func (r request) String() string {
	if r.record == asdu.RecordNone {
		return fmt.Sprintf("%q (ASDU %d)", r.kind.Meaning(), r.kind)
	}
	return fmt.Sprintf("%q for %s (ASDU %d, record %d)", r.kind.Meaning(), r.record.Meaning(), r.kind, r.record)
}

// ask makes a request, restarting the link or reopening the session if that may
// help. The answers last until the next request. If a list breaks off, those
// that came are given with the error.
func (s *session) ask(ctx context.Context, r request) ([]asdu.ASDU, error) {
	mayHaveExpired := time.Since(s.lastAnswer) >= idleEnough
	repeats := s.link.Stats().Repeats
	for restarts, reopened := 0, false; ; {
		answers, err := s.transact(ctx, r)
		mayHaveExpired = mayHaveExpired || s.link.Stats().Repeats > repeats
		switch {
		case errors.Is(err, ft12.ErrNotAccepted) && restarts < mostRestarts:
			restarts++
			err = s.restart(ctx)
		case causeOf(err) == asdu.CauseTypeUnavailable && !reopened && (mayHaveExpired || s.worked[r.subject()]):
			reopened = true
			delete(s.worked, r.subject())
			err = s.login(ctx)
		default:
			return answers, s.failure(err, r)
		}
		if err != nil {
			return nil, s.failure(err, s.loginRequest())
		}
	}
}

// read asks for one answer, and decodes it into body.
func (s *session) read(ctx context.Context, r request, body asdu.Body) error {
	answers, err := s.ask(ctx, r)
	if err != nil {
		return err
	}
	return s.badData(r, answers[0].DecodeInto(body))
}

// readList asks for a list in which a gap would not show. If the link may have
// lost an answer, it asks until it gets a sound reading or the same one twice.
func (s *session) readList(ctx context.Context, r request) ([]asdu.ASDU, error) {
	var previous []byte
	for attempt := range mostReadings {
		doubts, pauses := s.link.Stats().Doubts, s.doubtfulPauses
		answers, err := s.ask(ctx, r)
		if err != nil && !isEmpty(err) {
			return nil, err
		}
		// Pauses may be the meter's habit while its figures move on, so there the lengths need only agree.
		whole := !r.wary || s.doubtfulPauses == pauses || attempt > 0 && len(previous) == len(s.bodies)
		if whole && s.link.Stats().Doubts == doubts || attempt > 0 && slices.Equal(previous, s.bodies) {
			return answers, err
		}
		previous = slices.Clone(s.bodies)
	}
	return nil, s.badData(r, errUnsteady)
}

// mostReadings bounds the readings of one range on a line that may have lost part of it.
const mostReadings = 4

var errUnsteady = errors.New("replies came late or twice, and no two readings agreed")
