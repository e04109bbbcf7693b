package iec102

import (
	"context"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/writing"
	"headend/internal/metering"
)

// StageSettings does not use ask: reopening the session discards what it has
// staged, so after that every message must be sent again.
func (s *session) StageSettings(ctx context.Context, changes metering.Settings) error {
	writes, err := s.writesFor(ctx, changes)
	if err != nil {
		return err
	}
	for next, reopened := 0, false; next < len(writes); {
		write, before, idle := writes[next], s.link.Stats().Repeats, time.Since(s.lastAnswer) >= sessionIdleTime
		restarted, err := s.transactInSession(ctx, write)
		mayHaveExpired := idle || restarted || s.link.Stats().Repeats > before
		switch {
		case err == nil:
			next++
		case causeOf(err) == asdu.CauseTypeUnavailable && mayHaveExpired && !reopened:
			if err := s.login(ctx); err != nil {
				return s.failure(err, s.loginRequest())
			}
			next, reopened = 0, true
		default:
			return s.writeFailure(err, write)
		}
	}
	return nil
}

func (s *session) writeFailure(err error, write request) error {
	recorder, isRecorder := write.body.(*asdu.Recorder)
	_, isTariff := write.body.(*asdu.Tariff)
	var advice metering.Phrase
	switch cause := causeOf(err); {
	case cause == asdu.CauseTypeUnavailable && isRecorder && (recorder.CurveMinutes != nil || recorder.Ratios != nil):
		advice = "curve periods and ratios need the meter to be put in its special write mode, which the protocol cannot do; if it is in that mode, check the write key"
	case cause == asdu.CauseNoData && isTariff:
		advice = "it does not take special days for this contract"
	case cause == asdu.CauseConfirmation:
		advice = "one of the values is not one that it takes, as with a pin that it lacks, a table too long for it, or a wildcard"
	default:
		return s.failure(err, write)
	}
	return metering.Errorf(metering.CodeRefused, "%s refused %s: %w; %s", s.meter(), write, err, advice)
}

// writesFor orders the writes. Those most often refused come first. Those that change how the meter is reached come
// last, in case a meter applies them before the session closes.
func (s *session) writesFor(ctx context.Context, changes metering.Settings) (writes []request, err error) {
	add := func(kind asdu.Type, record asdu.Record, body asdu.Body) {
		if group, grouped := body.(asdu.Group); !grouped || len(asdu.Present(group)) > 0 {
			writes = append(writes, request{kind: kind, record: record, body: body})
		}
	}
	// The objects that need the special write mode go alone, so that their refusal can be told apart.
	recorder := writing.Recorder(changes.SettingValues)
	add(asdu.TypeSetRecorder, asdu.RecordNone, &asdu.Recorder{CurveMinutes: recorder.CurveMinutes, Ratios: recorder.Ratios})
	recorder.CurveMinutes, recorder.Ratios = nil, nil
	add(asdu.TypeSetRecorder, asdu.RecordNone, recorder)
	for _, contract := range changes.Contracts {
		s.addContractWrites(contract, add)
	}
	if len(changes.Outputs) > 0 {
		add(asdu.TypeSetOutputs, asdu.RecordNone, writing.Outputs(changes.Outputs))
	}
	if changes.ClockChanges != nil {
		add(asdu.TypeSetClockChanges, asdu.RecordNone, writing.ClockChanges(*changes.ClockChanges, s.target.Zone))
	}
	if setsPorts(changes.SettingValues) {
		var present asdu.Configuration
		if err := s.read(ctx, request{kind: asdu.TypeReadConfiguration}, &present); err != nil {
			return nil, err
		}
		add(asdu.TypeSetPorts, asdu.RecordNone, writing.Ports(changes.SettingValues, present.Ports))
	}
	add(asdu.TypeSetAccess, asdu.RecordNone, &asdu.Access{
		LinkAddress: changes.LinkAddress, PointAddress: changes.PointAddress, WriteKey: changes.WriteKey, ReadKey: changes.ReadKey,
	})
	return writes, nil
}

// addContractWrites begins with the seasons, which put a contract in use.
func (s *session) addContractWrites(c metering.ContractSettings, add func(asdu.Type, asdu.Record, asdu.Body)) {
	record := asdu.ContractRecord(c.Contract, c.Latent)
	tag := func(activation time.Time) asdu.Time {
		if !c.Latent {
			// The meter ignores the activation of an active contract, but it must be a possible time.
			activation = s.wire.Now().Truncate(time.Hour)
		}
		return asdu.TimeOf(activation.In(s.target.Zone))
	}
	var grouped asdu.Tariff
	if c.Seasons != nil {
		add(asdu.TypeSetTariff, record, &asdu.Tariff{Seasons: writing.Seasons(*c.Seasons, tag(c.Seasons.Activation))})
	} else if !c.Activation.IsZero() {
		grouped.Activation = new(tag(c.Activation))
	}
	if c.Erase {
		grouped.EraseContract = new(uint8(asdu.Confirm))
	}
	if c.ClosingDay != "" {
		grouped.ClosingDay = new(writing.ClosingDay(c.ClosingDay))
	}
	add(asdu.TypeSetTariff, record, &grouped)
	if c.SpecialDays != nil {
		add(asdu.TypeSetTariff, record, &asdu.Tariff{SpecialDays: writing.SpecialDays(*c.SpecialDays)})
	}
	if c.Holidays != nil {
		add(asdu.TypeSetHolidays, record, writing.Holidays(c.Holidays))
	}
	if c.Powers != nil {
		add(asdu.TypeSetPowers, record, writing.Powers(*c.Powers, tag(c.Powers.Time)))
	}
}
