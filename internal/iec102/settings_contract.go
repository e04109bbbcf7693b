package iec102

import (
	"cmp"
	"context"
	"errors"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
	"headend/internal/tariff"
)

// contractReading gathers the parts of one contract that a write touches.
type contractReading struct {
	*session
	record   asdu.Record
	group    asdu.Tariff
	holidays asdu.Holidays
	powers   asdu.Powers
	// inactive is set once the meter has said that it has no such contract.
	inactive bool
	err      error
}

// part reads one part of the contract, and reports whether its value is now known. A refusal is an error if the part
// is needed, but not if it is only useful.
func (c *contractReading) part(needed, useful bool, read func() error) bool {
	if !needed && !useful || c.err != nil {
		return false
	}
	if c.inactive {
		return true
	}
	switch err := read(); {
	case causeOf(err) == asdu.CauseUnknownRecord:
		c.inactive = len(asdu.Present(&c.group)) == 0
	case err == nil || isEmpty(err):
	case needed || !isPartial(err) || errors.Is(err, metering.ErrIgnored):
		// Silence is an error even for a part that is only useful. It may be temporary, and the history must record
		// what an erasure destroys.
		c.err = err
		return false
	default:
		return false
	}
	return true
}

func (s *session) readContractSettings(ctx context.Context, wanted metering.ContractSettings) (metering.ContractSettings, error) {
	c := contractReading{session: s, record: asdu.ContractRecord(wanted.Contract, wanted.Latent)}
	object := func(object asdu.Object) func() error {
		return func() error { return s.readObjects(ctx, asdu.TypeReadTariff, c.record, asdu.Objects{object}, &c.group) }
	}
	table := func(kind asdu.Type, body asdu.Body) func() error {
		return func() error { return s.read(ctx, request{kind: kind, record: c.record}, body) }
	}
	// All that an erasure destroys is kept for the history.
	all := wanted.Erase
	seasons := c.part(wanted.Seasons != nil || all, false, object(asdu.ObjectSeasons))
	special := c.part(wanted.SpecialDays != nil, all, object(asdu.ObjectSpecialDays))
	c.part(wanted.ClosingDay != "", all, object(asdu.ObjectClosingDay))
	// The seasons carry the activation too.
	c.part(wanted.Latent && !seasons, wanted.Latent, object(asdu.ObjectActivation))
	holidays := c.part(wanted.Holidays != nil, all || wanted.Template != "", table(asdu.TypeReadHolidays, &c.holidays))
	powers := c.part(wanted.Powers != nil, all, table(asdu.TypeReadPowers, &c.powers))
	if c.err == nil && wanted.SpecialDays != nil {
		c.err = c.understandSpecialDays(ctx)
	}

	t := reading.Tariff(c.record, c.group, c.holidays, c.powers, s.target.Zone)
	held := metering.ContractSettings{Contract: wanted.Contract, Latent: wanted.Latent, ClosingDay: t.ClosingDay,
		Activation: t.Activation}
	if t.Seasons != nil && len(t.Seasons.Seasons) > 0 {
		if held.Seasons = t.Seasons; wanted.Latent && c.group.Activation == nil {
			held.Activation = t.Seasons.Activation
		}
	}
	if special {
		held.SpecialDays = cmp.Or(t.SpecialDays,
			&metering.SpecialDays{Days: []metering.SpecialDay{}, DayTypes: []metering.DayType{}})
	}
	if holidays {
		held.Holidays = append([]metering.DatePattern{}, t.Holidays...)
	}
	if powers {
		held.Powers = cmp.Or(t.Powers, &metering.ContractedPowers{Periods: []metering.ContractedPower{}})
	}
	held.InUse = new(!c.inactive && (held.Seasons != nil || !held.Activation.IsZero() || !seasons && !wanted.Latent))
	return held, c.err
}

var errNoSpecialDays = metering.Problemf("no contract is in use, so the meter cannot show how it lays out special days; program the seasons first, and then the special days")

// understandSpecialDays guards a write of special days, whose layout is inferred and not specified. The meter must
// first show a table that makes sense in that layout, or say that it has none. A contract that is not in use shows
// neither, so another contract is read instead.
func (c *contractReading) understandSpecialDays(ctx context.Context) error {
	asking, group := request{kind: asdu.TypeReadTariff, record: c.record}, c.group
	for other, unseen := 1, c.inactive; unseen; other++ {
		if other > metering.Contracts {
			return metering.Errorf(metering.CodeRefused, "%s: %w", c.meter(), errNoSpecialDays)
		}
		asking.record = asdu.ContractRecord(other, false)
		err := c.readObjects(ctx, asking.kind, asking.record, asdu.Objects{asdu.ObjectSpecialDays}, &group)
		if unseen = causeOf(err) == asdu.CauseUnknownRecord; err != nil && !unseen && !isEmpty(err) {
			return err
		}
	}
	table := reading.Tariff(asking.record, asdu.Tariff{SpecialDays: group.SpecialDays}, nil, asdu.Powers{}, c.target.Zone)
	if table.SpecialDays == nil || len(table.SpecialDays.Days) == 0 {
		return nil
	}
	err := tariff.CheckSpecialDays(*table.SpecialDays)
	if err == nil && table.TimeInvalid {
		err = metering.Problemf("a date is impossible or marked invalid")
	}
	if err != nil {
		return c.badData(asking,
			metering.Problemf("its special days make no sense in the layout that we would write them in (%s)", err))
	}
	return nil
}
