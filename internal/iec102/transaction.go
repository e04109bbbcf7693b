package iec102

import (
	"context"
	"errors"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// Why an ASDU was ignored, in a trace.
const (
	remarkMalformed    = "too short for an ASDU"
	remarkOtherPoint   = "another measuring point"
	remarkOtherRequest = "answers another request"
)

// dayOfAnswers is about how many frames a day of quarter-hours takes.
const dayOfAnswers = 17

var errEndless = metering.Problemf("the list of answers does not end")

// transaction is one request, from its sending to its last answer.
type transaction struct {
	*session
	request
	sent      asdu.ASDU
	confirmed bool
}

// longestStall is how long a meter may answer polls without giving anything new.
func (s *session) longestStall() time.Duration { return max(30*time.Second, 6*s.wire.Timeout) }

// transact makes a request once. Its error is one of the link's, a *refusal or errEndless.
func (s *session) transact(ctx context.Context, r request) ([]asdu.ASDU, error) {
	t := &transaction{session: s, request: r}
	s.forgetAnswers()
	defer s.link.Watch(ctx)()
	if err := s.link.Send(ctx, t.encode, r.kind.HoldsKey() || r.kind.Answer().HoldsKey()); err != nil {
		return nil, err
	}
	defer s.remember(t.sent)
	filter := t.filter
	for progress := time.Now(); len(s.answers) <= mostAnswers+r.extra; {
		emptyPolls := s.link.Stats().EmptyPolls
		answer, err := s.link.Await(ctx, filter, progress.Add(s.longestStall()))
		if t.confirmed && s.link.Stats().EmptyPolls > emptyPolls {
			s.doubtfulPauses++
		}
		if err != nil {
			return t.confirmedAnswers(), t.stalledIf(ctx, err, progress)
		}
		s.lastAnswer = time.Now()
		if !answer.Stale {
			progress = s.lastAnswer
		}
		message, err := asdu.Parse(answer.ASDU)
		if err != nil || answer.Stale && t.mismatch(message) != "" {
			continue
		}
		if done, err := t.accept(message); done {
			return t.confirmedAnswers(), err
		}
	}
	return nil, errEndless
}

func (t *transaction) encode() []byte {
	if t.refresh != nil {
		t.refresh()
	}
	t.sent = asdu.Request(t.kind, t.target.PointAddress, t.record, t.body)
	return t.sent.Bytes()
}

// stalledIf turns the end of the context into ErrStalled, if the meter had given nothing new for a whole timeout.
func (t *transaction) stalledIf(ctx context.Context, err error, progress time.Time) error {
	_, silent := errors.AsType[*ft12.SilenceError](err)
	if ctx.Err() != nil && !silent && time.Since(progress) >= t.wire.Timeout {
		return metering.Problemf("%w: %w", ft12.ErrStalled, ctx.Err())
	}
	return err
}

// filter tells the link which messages to ignore. Data or a termination that comes before a list's confirmation is
// probably left over from an earlier list.
func (t *transaction) filter(data []byte) string {
	message, err := asdu.Parse(data)
	if err != nil {
		return remarkMalformed
	}
	if remark := t.mismatch(message); remark != "" {
		return remark
	}
	early := message.Type != t.kind || message.Cause == asdu.CauseTermination
	if t.kind.Pattern() == asdu.PatternList && !t.confirmed && early && len(t.answers) == 0 {
		return remarkOtherRequest
	}
	return ""
}

// mismatch says why a message cannot belong to this request, if it cannot.
func (t *transaction) mismatch(message asdu.ASDU) string {
	isEcho := message.Type == t.kind
	if message.Point != t.target.PointAddress && (!isEcho || message.Cause != asdu.CauseUnknownAddress || t.opened) {
		t.otherPoint = new(message.Point)
		return remarkOtherPoint
	}
	var belongs bool
	switch {
	case t.record != asdu.RecordNone && message.Record != t.record && (!isEcho || message.Record != asdu.RecordNone):
	case isEcho:
		belongs = t.echoBelongs(message)
	case message.Type == t.kind.Answer() && message.Type != 0:
		objects, grouped := t.body.(*asdu.Objects)
		belongs = !grouped || len(message.Body) == 0 || slices.Contains(*objects, asdu.Object(message.Body[0]))
	}
	if !belongs {
		return remarkOtherRequest
	}
	return ""
}

// echoBelongs reports whether an echo answers this request, judging by its range or objects. Meters alter what they
// echo, so it rejects only an echo that matches an earlier request.
func (t *transaction) echoBelongs(message asdu.ASDU) bool {
	pattern := t.kind.Pattern()
	switch {
	case message.Cause == t.sent.Cause && !message.Negative:
		return false
	case pattern == asdu.PatternCommand:
		return message.Cause != asdu.CauseTermination
	case pattern == asdu.PatternRead && !isRefusal(message):
		return false
	case len(message.Body) == 0:
		return true
	}
	heard := echoOf(message)
	if heard == echoOf(t.sent) {
		return true
	}
	// With no confirmation, only the range can show that a termination is this list's.
	unproven := message.Cause == asdu.CauseTermination && !t.confirmed
	return !unproven && !slices.Contains(t.recentRequests, heard)
}

// accept acts on a message that belongs to the request, and reports whether it was the last.
func (t *transaction) accept(message asdu.ASDU) (bool, error) {
	switch {
	case isRefusal(message):
		return true, &refusal{cause: message.Cause}
	case message.Type != t.kind:
		if t.confirmed && len(t.answers) == 0 {
			// Answers point into bodies, so growing it in steps would keep every outgrown copy in memory.
			t.bodies, t.answers = slices.Grow(t.bodies, dayOfAnswers*len(message.Body)), slices.Grow(t.answers, dayOfAnswers)
		}
		start := len(t.bodies)
		t.bodies = append(t.bodies, message.Body...)
		message.Body = t.bodies[start:]
		t.answers = append(t.answers, message)
	case message.Cause == asdu.CauseConfirmation && !t.confirmed:
		// What came before the confirmation was another list's.
		t.forgetAnswers()
	}
	t.worked.add(t.subject())
	done := t.kind.Pattern() != asdu.PatternList || message.Type == t.kind && message.Cause == asdu.CauseTermination
	t.confirmed = t.confirmed || done || message.Type == t.kind
	return done, nil
}

func isRefusal(message asdu.ASDU) bool {
	return message.Negative || message.Cause > asdu.CauseTermination ||
		message.Cause == asdu.CauseDeactivation || message.Cause == asdu.CauseDeactivated
}

func (t *transaction) confirmedAnswers() []asdu.ASDU {
	if !t.confirmed {
		return nil
	}
	return t.answers
}

func (s *session) forgetAnswers() { s.bodies, s.answers = s.bodies[:0], s.answers[:0] }
