package iec102

import (
	"context"
	"errors"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

var errObjectLeftOut = metering.Problemf("the answer lacks the object asked for")

// isPartial reports whether an error affects only one part of a reading, so that the session can go on to the next.
// An answer that cannot be decoded counts, since several layouts are known from a single source and may be wrong.
func isPartial(err error) bool {
	return metering.IsRefusal(err) || metering.CodeOf(err) == metering.CodeBadData || errors.Is(err, metering.ErrIgnored)
}

// parts records which requests of a reading succeeded and which failed.
type parts struct {
	given  int
	failed []failedPart
	// fatal is an error after which nothing more is asked.
	fatal error
}

type failedPart struct {
	name string
	err  error
}

// read runs one part, and reports whether the meter gave it.
func (p *parts) read(name string, read func() error) bool {
	if p.fatal != nil {
		return false
	}
	err := read()
	switch {
	case err == nil:
		p.given++
	case isPartial(err):
		p.failed = append(p.failed, failedPart{name, err})
	default:
		p.fatal = err
	}
	return err == nil
}

// outcome gives the refusals, or an error if the meter gave nothing.
func (p *parts) outcome() ([]metering.Refusal, error) {
	if p.fatal != nil {
		return nil, p.fatal
	}
	if p.given == 0 && len(p.failed) > 0 {
		return nil, p.failed[0].err
	}
	var refusals []metering.Refusal
	for _, part := range p.failed {
		refusals = append(refusals, metering.RefusalOf(part.name, part.err))
	}
	return refusals, nil
}

// groupPart names one object of a group, as a refusal shows it.
type groupPart struct {
	object asdu.Object
	name   string
}

// readGroup asks for a group's objects together, and then singly for any that did not come.
func (s *session) readGroup(ctx context.Context, p *parts, of subject, members []groupPart, group asdu.Group) {
	if p.fatal == nil && len(members) > 1 {
		objects := make(asdu.Objects, len(members))
		for i, member := range members {
			objects[i] = member.object
		}
		if err := s.readObjects(ctx, of.kind, of.record, objects, group); !isPartial(err) {
			p.fatal = err
		}
	}
	for _, member := range members {
		p.read(member.name, func() error {
			if slices.Contains(asdu.Present(group), member.object) {
				return nil
			}
			return s.readObjects(ctx, of.kind, of.record, asdu.Objects{member.object}, group)
		})
	}
}

// readObjects adds to group the objects that one request brings.
func (s *session) readObjects(ctx context.Context, kind asdu.Type, record asdu.Record, objects asdu.Objects, group asdu.Group) error {
	asking := request{kind: kind, record: record, body: &objects}
	answers, err := s.ask(ctx, asking)
	if err != nil {
		return err
	}
	if len(answers[0].Body) == 0 {
		return s.badData(asking, errObjectLeftOut)
	}
	// The answer is first decoded on its own, so that a failure leaves no half-read object in group.
	if _, err := answers[0].Decode(); err != nil {
		return s.badData(asking, err)
	}
	return s.badData(asking, answers[0].DecodeInto(group))
}
