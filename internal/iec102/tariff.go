package iec102

import (
	"context"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

func (s *session) ReadTariff(ctx context.Context, contract int, latent bool) (metering.Tariff, error) {
	record, err := contractRecord(contract, latent)
	if err != nil {
		return metering.Tariff{}, err
	}
	var (
		p        parts
		group    asdu.Tariff
		holidays asdu.Holidays
		powers   asdu.Powers
	)
	// The two tables may not be asked for with anything else.
	of := subject{asdu.TypeReadTariff, record}
	s.readGroup(ctx, &p, of, []groupPart{{asdu.ObjectSeasons, "seasons"}}, &group)
	s.readGroup(ctx, &p, of, []groupPart{{asdu.ObjectSpecialDays, "special_days"}}, &group)
	state := groupPart{asdu.ObjectCurrentPeriods, "current_period"}
	if latent {
		state = groupPart{asdu.ObjectActivation, "activation"}
	}
	s.readGroup(ctx, &p, of, []groupPart{{asdu.ObjectClosingDay, "closing_day"}, state}, &group)
	if !p.read("holidays", func() error { return s.read(ctx, request{kind: asdu.TypeReadHolidays, record: record}, &holidays) }) {
		holidays = nil
	}
	if !p.read("powers", func() error { return s.read(ctx, request{kind: asdu.TypeReadPowers, record: record}, &powers) }) {
		powers = asdu.Powers{}
	}

	inactive := func(part failedPart) bool { return causeOf(part.err) == asdu.CauseUnknownRecord }
	if p.fatal == nil && p.given == 0 && slices.ContainsFunc(p.failed, inactive) {
		return metering.Tariff{Contract: contract, Latent: latent}, nil
	}
	// A table that is empty counts as given.
	asked := len(p.failed)
	p.failed = slices.DeleteFunc(p.failed, func(part failedPart) bool { return isEmpty(part.err) })
	p.given += asked - len(p.failed)
	refused, err := p.outcome()
	if err != nil {
		return metering.Tariff{}, err
	}
	tariff := reading.Tariff(record, group, holidays, powers, s.target.Zone)
	tariff.Refused = refused
	return tariff, nil
}
