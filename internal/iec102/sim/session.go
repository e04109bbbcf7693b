package sim

import (
	"iter"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
)

// session is an open measuring point.
type session struct {
	point    uint16
	serial   uint32
	writable bool
	lastUsed time.Time
	// staged are the changes that only a close will make.
	staged []change
}

// answers are what a request's polls get, in turn.
type answers = iter.Seq[asdu.ASDU]

func only(answer asdu.ASDU) answers { return slices.Values([]asdu.ASDU{answer}) }

// request is an ASDU, and the meter that is to answer it.
type request struct {
	asdu.ASDU
	meter    *point
	writable bool
	// line and link are where the meter is.
	line *Line
	link uint16
	// points is how many the recorder has.
	points int
	// now is the time by the meter's clock.
	now time.Time
}

// handlers answer the requests of an open session.
var handlers = map[asdu.Type]func(request) answers{
	asdu.TypeReadIdentity:        request.identity,
	asdu.TypeReadClock:           request.clock,
	asdu.TypeReadClockChanges:    request.clockChanges,
	asdu.TypeReadConfiguration:   request.configuration,
	asdu.TypeReadPointParameters: request.pointParameters,
	asdu.TypeReadAccess:          request.access,
	asdu.TypeReadRecorder:        request.recorder,
	asdu.TypeReadOutputs:         request.outputs,
	asdu.TypeReadInstant:         request.instant,
	asdu.TypeReadAbsoluteTotals:  request.totals,
	asdu.TypeReadIncrementTotals: request.totals,
	asdu.TypeReadAbsoluteBlocks:  request.blocks,
	asdu.TypeReadIncrementBlocks: request.blocks,
	asdu.TypeReadEvents:          request.events,
	asdu.TypeReadRunningBilling:  request.billing,
	asdu.TypeReadClosedBilling:   request.billing,
	asdu.TypeReadTariff:          request.tariff,
	asdu.TypeReadPowers:          request.powers,
	asdu.TypeReadHolidays:        request.holidays,
}

func (s *station) answer(message asdu.ASDU) answers {
	open := s.resume()
	r := request{ASDU: message, line: s.line, link: s.link, meter: s.line.find(s.link, message.Point)}
	if r.meter == nil || r.meter.Silent {
		// The recorder answers, in the manner of its other points.
		r.meter = &point{}
		if others := s.line.pointsAt(s.link); len(others) > 0 {
			r.meter = others[0]
		}
		return r.refuse(asdu.CauseUnknownAddress)
	}
	r.now = r.meter.clock(s.line.options.Now())
	switch {
	case r.Cause != r.Type.RequestCause() || slices.Contains(r.meter.Quirks.RefuseTypes, uint8(r.Type)):
		return r.refuse(asdu.CauseTypeUnavailable)
	case r.Type.Known() && r.Record != asdu.RecordNone && !acceptsRecord(r.Type):
		return r.refuse(asdu.CauseUnknownRecord)
	case r.Type == asdu.TypeOpenSession:
		return s.open(r)
	case open == nil:
		return r.refuse(asdu.CauseTypeUnavailable)
	case open.Point != r.Point:
		return r.refuse(asdu.CauseUnknownAddress)
	case r.Type == asdu.TypeCloseSession:
		s.line.commit(s.link, r.Point, s.session.staged)
		s.session, s.changingAddress = nil, len(s.line.pointsAt(s.link)) == 0
		return only(r.confirmation())
	case writers[r.Type] != nil && s.session.writable:
		return s.stage(r)
	case r.Type == asdu.TypeSetClock && s.session.writable:
		return s.setClock(r)
	case handlers[r.Type] == nil:
		return r.refuse(asdu.CauseTypeUnavailable)
	}
	r.writable, r.points = s.session.writable, len(s.line.pointsAt(s.link))
	return handlers[r.Type](r)
}

func acceptsRecord(t asdu.Type) bool {
	return t.Pattern() == asdu.PatternList || t >= asdu.TypeReadPowers && t <= asdu.TypeSetTariff
}

// resume gives the meter of the open session, if that has neither timed out nor lost its meter.
func (s *station) resume() *point {
	if s.session == nil {
		return nil
	}
	p, now := s.line.find(s.link, s.session.point), s.line.options.Now()
	if p == nil || p.Serial != s.session.serial ||
		p.Quirks.SessionTimeout > 0 && now.Sub(s.session.lastUsed) > p.Quirks.SessionTimeout {
		s.session = nil
		return nil
	}
	s.session.lastUsed = now
	return p
}

// open ends any session that was left open, whether or not the key is right.
func (s *station) open(r request) answers {
	s.session = nil
	var login asdu.Login
	if r.DecodeInto(&login) != nil || login.Key != r.meter.ReadKey && login.Key != r.meter.WriteKey {
		return r.reject()
	}
	s.session = &session{point: r.Point, serial: r.meter.Serial, writable: login.Key == r.meter.WriteKey,
		lastUsed: s.line.options.Now()}
	return only(r.confirmation())
}

func (s *station) setClock(r request) answers {
	var clock asdu.Clock
	err := r.DecodeInto(&clock)
	to, possible := r.meter.Quirks.readTag(clock.Time, r.meter.Zone, r.now.IsDST())
	if err != nil || !possible || clock.Time.Invalid {
		return r.reject()
	}
	now := s.line.options.Now()
	s.line.change(s.link, r.Point, func(p *point) *point {
		if p == nil {
			return nil
		}
		return p.withClockSet(to, now)
	})
	if r.meter.Quirks.BareClockEcho {
		r.Count, r.Body = 0, nil
	}
	return only(r.confirmation())
}

func (r request) confirmation() asdu.ASDU { return r.echo(asdu.CauseConfirmation, false) }

func (r request) reject() answers { return only(r.echo(asdu.CauseConfirmation, true)) }

func (r request) refuse(cause asdu.Cause) answers {
	return only(r.echo(cause, !r.meter.Quirks.PlainRefusals))
}

func (r request) give(body asdu.Body) answers { return only(r.Answer(body)) }

// giveObjects answers a grouped read with the objects that it names.
func (r request) giveObjects(group asdu.Group) answers {
	var objects asdu.Objects
	refused := func(object asdu.Object) bool { return slices.Contains(r.meter.Quirks.RefuseObjects, uint8(object)) }
	if r.DecodeInto(&objects) != nil || len(objects) == 0 || slices.ContainsFunc(objects, refused) || !asdu.Keep(group, objects) {
		return r.refuse(asdu.CauseObjectUnavailable)
	}
	return r.give(group)
}
