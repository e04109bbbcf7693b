package iec102

import (
	"errors"
	"io"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// refusal is a request that came back with P/N set, or with a cause that declines it.
type refusal struct{ cause asdu.Cause }

func (r *refusal) Error() string { return r.Message().String() }

func (r *refusal) Message() metering.Message {
	if r.cause <= asdu.CauseTermination {
		return metering.Messagef("rejected (cause %d, negative)", r.cause)
	}
	return metering.Messagef("%s (cause %d)", r.cause.Meaning(), r.cause)
}

// causeOf gives the cause with which the meter refused, or zero.
func causeOf(err error) asdu.Cause {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.cause
	}
	return 0
}

// isEmpty reports whether a refusal only means that there is nothing to give.
func isEmpty(err error) bool {
	return causeOf(err) == asdu.CauseNoData || causeOf(err) == asdu.CausePeriodUnavailable
}

// meter names the meter in an error.
func (s *session) meter() metering.Message {
	if s.wire.Address.Kind == "" {
		return metering.Messagef("link address %d", s.target.LinkAddress)
	}
	return metering.Messagef("link address %d on %s", s.target.LinkAddress, s.wire.Address)
}

// failure gives a transaction's error a code, and a message that tells the operator what to check.
func (s *session) failure(err error, r request) error {
	if err == nil {
		return nil
	}
	if refused, ok := errors.AsType[*refusal](err); ok {
		return s.refused(refused, r)
	}
	s.link.Release()
	if silence, ok := errors.AsType[*ft12.SilenceError](err); ok {
		return s.silent(silence, r)
	}
	if broken, ok := errors.AsType[*ft12.LineError](err); ok {
		return s.broken(broken.Cause)
	}
	switch {
	case errors.Is(err, ft12.ErrStalled) && s.otherPoint != nil:
		return metering.Errorf(metering.CodeNoAnswer,
			"no answer from %s to %s: %w; measuring point %d answered in place of %d, so check the point address",
			s.meter(), r, err, *s.otherPoint, s.target.PointAddress)
	case errors.Is(err, ft12.ErrStalled):
		return metering.Errorf(metering.CodeNoAnswer,
			"no answer from %s to %s: %w, though it answered every poll; it may be busy or ignore this request, so try later and check the point address",
			s.meter(), r, err)
	case errors.Is(err, ft12.ErrNotAccepted):
		return metering.Errorf(metering.CodeNoAnswer,
			"no answer from %s to %s: %w (NACK); it may be busy, so check whether another master is using the meter",
			s.meter(), r, err)
	case errors.Is(err, errEndless):
		return s.badData(r, err)
	}
	return metering.Problemf("stopped waiting for %s: %w", s.meter(), err)
}

func (s *session) badData(r request, err error) error {
	if err == nil {
		return nil
	}
	return metering.Errorf(metering.CodeBadData,
		"bad data from %s in answer to %s: %w; the command's trace shows the frames", s.meter(), r, err)
}

func (s *session) refused(refused *refusal, r request) error {
	var advice metering.Message
	code := metering.CodeRefused
	switch cause := refused.cause; {
	case cause == asdu.CauseUnknownAddress:
		advice = metering.Messagef("check the point address, which is set to %d", s.target.PointAddress)
	case r.kind == asdu.TypeOpenSession && cause == asdu.CauseConfirmation:
		return metering.Errorf(metering.CodeWrongKey,
			"%s rejected the key for point %d; check the key, and that it belongs to this measuring point",
			s.meter(), s.target.PointAddress)
	case r.kind == asdu.TypeOpenSession:
		advice = metering.Messagef("check the point address and the key")
	case r.kind == asdu.TypeCloseSession:
		advice = metering.Messagef("the session may have timed out")
	case cause == asdu.CauseTypeUnavailable && r.kind.Pattern() == asdu.PatternCommand:
		advice = metering.Messagef("check that the write key is the meter's general key, and not its read-only one")
	case cause == asdu.CauseTypeUnavailable:
		code = metering.CodeUnsupported
	case cause == asdu.CauseUnknownRecord:
		advice = metering.Messagef("check that the meter has it in use")
	}
	if advice.IsZero() {
		return metering.Errorf(code, "%s refused %s: %w", s.meter(), r, refused)
	}
	return metering.Errorf(code, "%s refused %s: %w; %s", s.meter(), r, refused, advice)
}

func (s *session) broken(cause error) error {
	var advice metering.Phrase = "check the gateway and the network, and whether another master took the connection"
	switch s.wire.Address.Kind {
	case metering.LineSerial:
		advice = "check the cable, and that the adapter is still plugged in"
	case metering.LineModem:
		advice = "check the signal at both modems"
	}
	if errors.Is(cause, io.EOF) {
		return metering.Errorf(metering.CodeNoConnection, "the other end hung up while talking to %s (%w); %s", s.meter(),
			cause, advice)
	}
	return metering.Errorf(metering.CodeNoConnection, "the line broke while talking to %s: %w; %s", s.meter(), cause, advice)
}

func (s *session) silent(silence *ft12.SilenceError, r request) error {
	tries := metering.Messagef("%d tries", silence.Tries)
	if silence.Tries == 1 {
		tries = metering.Messagef("1 try")
	}
	clauses := []metering.Message{metering.Messagef("no answer from %s after %s of %s", s.meter(), tries, s.wire.Timeout)}
	clauses = append(clauses, heardClauses(silence.Heard)...)
	if s.opened || silence.Function != ft12.RequestStatus || !s.lastAnswer.IsZero() {
		clauses = append(clauses,
			metering.Messagef("the meter had answered until %s, so check the line's quality, or raise its timeout and retries", r))
	} else {
		clauses = append(clauses, silenceAdvice(s.wire.Address.Kind).Message())
	}
	if silence.Cause != nil {
		return metering.Errorf(metering.CodeNoAnswer, "%s (%w)", metering.JoinMessages(clauses, "; "), silence.Cause)
	}
	return metering.Errorf(metering.CodeNoAnswer, "%s", metering.JoinMessages(clauses, "; "))
}

func heardClauses(heard ft12.Heard) (clauses []metering.Message) {
	if heard.Echo {
		clauses = append(clauses,
			metering.Messagef("our own frames came back as an echo, as from a badly seated optical probe or a two-wire adapter"))
	}
	switch {
	case heard.Damaged:
		clauses = append(clauses, metering.Messagef("its replies arrived damaged, as %d bytes of noise", heard.Noise))
	case heard.Noise > 0:
		clauses = append(clauses,
			metering.Messagef("%d bytes of noise came, as from a wrong speed or format, or another protocol", heard.Noise))
	}
	if heard.Foreign {
		clauses = append(clauses, metering.Messagef("link address %d was heard instead", heard.ForeignAddress))
	}
	if heard.Unexpected {
		clauses = append(clauses,
			metering.Messagef("it sent frames that answered nothing we asked, as when another master shares the line"))
	}
	return clauses
}

func silenceAdvice(kind metering.LineKind) metering.Phrase {
	switch kind {
	case metering.LineSerial:
		return "the port opened, so check the link address, the speed and format (often 9600 8E1), and the cable or optical probe"
	case metering.LineModem:
		return "the modem answered the call, so check the link address, the speed and format between that modem and the meter, and the line's pause"
	default:
		return "the gateway accepted the connection, so check the link address and the port's speed and format"
	}
}
