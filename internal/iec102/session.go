package iec102

import (
	"context"
	"errors"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// session is one open measuring point.
type session struct {
	wire   metering.Wire
	target metering.Target
	link   *ft12.Link
	notes  notes
	// assumeFast is Driver.AssumeFast.
	assumeFast bool

	// opened is set once the meter has accepted the key.
	opened     bool
	lastAnswer time.Time
	// worked holds the subjects that the meter has served. If it later refuses one with cause 14, the session has
	// probably expired.
	worked set[subject]
	// ignored holds the types of request that the meter acknowledges and never answers.
	ignored map[asdu.Type]error
	// recentRequests identifies the last few requests, whose echoes may still come.
	recentRequests []echo
	// doubtfulPauses counts the times that "no data" within a list may have been
	// a copy of an earlier one, in the place of a lost answer.
	doubtfulPauses int
	// otherPoint is another measuring point that has answered, if one has.
	otherPoint *uint16

	// periodsAsked is set once this session has asked for the curves' periods,
	// and periodsTold if the meter gave them.
	periodsAsked, periodsTold bool
	// proven holds the curves whose period this session's stamps have shown.
	proven set[asdu.Record]
	// clockAsked is set once this session has asked for the clock, and clockTag is the answer.
	clockAsked bool
	clockTag   *asdu.Time
	// unreportedClock is a clock reading that consultClock made, until ReadCurve returns it.
	unreportedClock *metering.Clock
	// pace is how long an interval of each curve took to read.
	pace map[metering.Curve]time.Duration

	// bodies and answers are reused by each request.
	bodies  []byte
	answers []asdu.ASDU
}

var _ interface {
	metering.Session
	metering.IdentityReader
	metering.ClockReader
	metering.ClockSetter
	metering.HabitLearner
	metering.CurveReader
	metering.BillingReader
	metering.EventReader
	metering.InstantReader
	metering.ConfigurationReader
	metering.TariffReader
} = (*session)(nil)

type set[T comparable] map[T]bool

func (s *set[T]) add(item T) {
	if *s == nil {
		*s = set[T]{}
	}
	(*s)[item] = true
}

func (s *session) open(ctx context.Context) error {
	if err := s.link.Start(ctx); err != nil {
		return s.failure(err, s.loginRequest())
	}
	err := s.login(ctx)
	_, silent := errors.AsType[*ft12.SilenceError](err)
	if ctx.Err() == nil && (silent || errors.Is(err, ft12.ErrStalled) || errors.Is(err, ft12.ErrNotAccepted)) {
		err = s.restart(ctx)
	}
	return s.failure(err, s.loginRequest())
}

func (s *session) loginRequest() request {
	return request{kind: asdu.TypeOpenSession, body: &asdu.Login{Key: sessionKey(s.target)}}
}

func (s *session) login(ctx context.Context) error {
	_, err := s.transact(ctx, s.loginRequest())
	s.opened = s.opened || err == nil
	return err
}

// restart restarts the link and logs in again, since no source says whether a session survives a restart. A meter
// that accepts no frame may be busy, so it is tried a few times.
func (s *session) restart(ctx context.Context) (err error) {
	for attempt := range mostRestarts {
		if attempt > 0 {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(time.Duration(attempt) * s.wire.Timeout / 4):
			}
		}
		if err = s.link.Restart(ctx); err == nil {
			err = s.login(ctx)
		}
		if !errors.Is(err, ft12.ErrNotAccepted) {
			break
		}
	}
	return err
}

// Close ends the session. It never logs in again to retry, since a new session would hide that the staged settings
// were lost.
func (s *session) Close(ctx context.Context) error {
	defer s.link.Release()
	closing := request{kind: asdu.TypeCloseSession}
	_, err := s.transactInSession(ctx, closing)
	return s.failure(err, closing)
}

// transactInSession makes a request that must stay in the present session. If the meter does not accept the frame,
// the link is restarted, but there is no new login.
func (s *session) transactInSession(ctx context.Context, r request) (restarted bool, err error) {
	_, err = s.transact(ctx, r)
	for restarts := 0; errors.Is(err, ft12.ErrNotAccepted) && restarts < mostRestarts; restarts++ {
		if restarted, err = true, s.link.Restart(ctx); err == nil {
			_, err = s.transact(ctx, r)
		}
	}
	return restarted, err
}
