package iec102

import (
	"context"
	"errors"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

const (
	mostRestarts = 3
	// sessionIdleTime is the silence after which a session may have timed out. No
	// source gives the real figure, and reopening costs only two exchanges.
	sessionIdleTime = time.Second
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
	// changing is set for a list whose figures change from one reading to the next.
	changing bool
}

// subject is a type of request and a record. A meter serves or refuses each subject as a whole.
type subject struct {
	kind   asdu.Type
	record asdu.Record
}

func (r request) subject() subject { return subject{r.kind, r.record} }

func (r request) String() string { return r.Message().String() }

// Message names the request in an error.
func (r request) Message() metering.Message {
	if r.record == asdu.RecordNone {
		return metering.Messagef("%q (ASDU %d)", r.kind.Meaning(), r.kind)
	}
	return metering.Messagef("%q for %s (ASDU %d, record %d)", r.kind.Meaning(), r.record.Meaning(), r.kind, r.record)
}

// ask makes a request. It restarts the link or reopens the session if that may help. The answers are valid until the
// next request. If a list breaks off, ask returns the answers received together with the error.
func (s *session) ask(ctx context.Context, r request) ([]asdu.ASDU, error) {
	if err := s.ignored[r.kind]; err != nil {
		return nil, err
	}
	mayHaveExpired := time.Since(s.lastAnswer) >= sessionIdleTime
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
		case errors.Is(err, ft12.ErrStalled) && ctx.Err() == nil && r.kind.Pattern() != asdu.PatternCommand &&
			!s.worked[r.subject()]:
			return nil, s.noteIgnored(r, s.failure(err, r))
		default:
			return answers, s.failure(err, r)
		}
		if err != nil {
			return nil, s.failure(err, s.loginRequest())
		}
	}
}

// noteIgnored remembers a type of request that the meter has never answered, so that the session does not wait for it
// again.
func (s *session) noteIgnored(r request, silence error) error {
	err := metering.Caused(metering.CodeNoAnswer, metering.MessageOf(silence), errors.Join(silence, metering.ErrIgnored))
	for served := range s.worked {
		if served.kind == r.kind {
			return err
		}
	}
	if s.ignored == nil {
		s.ignored = map[asdu.Type]error{}
	}
	s.ignored[r.kind] = err
	return err
}

// read asks for one answer, and decodes it into body.
func (s *session) read(ctx context.Context, r request, body asdu.Body) error {
	answers, err := s.ask(ctx, r)
	if err != nil {
		return err
	}
	return s.badData(r, answers[0].DecodeInto(body))
}
