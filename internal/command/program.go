package command

import (
	"context"
	"errors"
	"slices"
	"strings"

	"headend/internal/metering"
	"headend/internal/settings"
)

// programming is one attempt at program.
type programming struct {
	*Run
	wanted metering.Settings
	result *ProgramResult
}

// settingsDiff is how a meter compares with what is wanted of it.
type settingsDiff struct {
	present metering.SettingValues
	changes []metering.SettingChange
	// activated is set if a latent contract's time has come, so that the active one was compared.
	activated bool
}

// program reads the meter before it writes, so an attempt that follows a broken one writes nothing twice.
func program(ctx context.Context, r *Run, params ProgramParams, result *ProgramResult) error {
	p := programming{Run: r, wanted: params.Settings, result: result}
	p.wanted.SettingValues = settings.Clean(p.wanted.SettingValues)
	if result.State == "" {
		*result = ProgramResult{Changes: []metering.SettingChange{}, SideEffects: []string{}}
		p.setState(NotWritten)
	}
	found, err := p.compareWithMeter(ctx)
	switch {
	case err != nil:
		return err
	case result.State == InDoubt && found.activated, result.State == InDoubt && !p.isUnapplied(found):
		return p.verify(ctx, found)
	case result.State == InDoubt && slices.Equal(found.changes, result.Changes):
		p.setState(NotWritten)
	case result.State == InDoubt:
	case result.State != NotWritten && result.State != Unchanged:
		return p.verify(ctx, found)
	case found.activated:
		return metering.Errorf(metering.CodeRefused,
			"nothing was written: the latent contract's activation has passed; give a later one, or program the active contract")
	default:
		result.Before, result.Changes, result.After, result.Mismatches = &found.present, found.changes, nil, nil
		result.SideEffects = settings.Effects(found.present, p.wanted.SettingValues, found.changes, r.now())
		if p.setState(NotWritten); len(found.changes) == 0 {
			p.setState(Unchanged)
			return nil
		}
	}
	changing := p.pick(found.changes)
	if err := settings.CheckApplicable(found.present, changing.SettingValues); err != nil {
		return err
	}
	if err := p.checkNewCredentials(ctx, changing); err != nil || params.DryRun {
		return err
	}
	return p.write(ctx, changing)
}

func (p programming) setState(state WriteState) { p.result.State, p.unsaved = state, true }

// isUnapplied reports whether some settings differ from those wanted, and all of them still have their first values.
// Any other value shows that the meter took the write, and changed what it was sent.
func (p programming) isUnapplied(found settingsDiff) bool {
	return len(found.changes) > 0 &&
		!slices.ContainsFunc(found.changes, func(c metering.SettingChange) bool { return !slices.Contains(p.result.Changes, c) })
}

// compareWithMeter reads the settings that are wanted. It leaves a session open with the write key.
func (p programming) compareWithMeter(ctx context.Context) (found settingsDiff, err error) {
	keys, err := p.keyChanges(ctx)
	if err != nil {
		return found, err
	}
	wanted, activated := settings.InForce(p.wanted.SettingValues, p.now())
	present, err := session[metering.Programmer](p.Run).ReadSettings(ctx, wanted)
	// The addresses need no reading, since the meter has just answered at them.
	if wanted.LinkAddress != nil {
		present.LinkAddress = new(p.Meter.LinkAddress)
	}
	if wanted.PointAddress != nil {
		present.PointAddress = new(p.Meter.PointAddress)
	}
	return settingsDiff{present: present, changes: append(settings.Compare(present, wanted), keys...), activated: activated}, err
}

func (p programming) pick(changes []metering.SettingChange) metering.Settings {
	changing := metering.Settings{SettingValues: settings.Pick(p.wanted.SettingValues, changes)}
	if settings.Includes(changes, settings.ReadKey) {
		changing.ReadKey = p.wanted.ReadKey
	}
	if settings.Includes(changes, settings.WriteKey) {
		changing.WriteKey = p.wanted.WriteKey
	}
	return changing
}

// write sends the settings, and closes the session to commit them. It gives way to no other command. If it is
// interrupted before the close, the meter keeps nothing. From the close on, it runs to its end.
func (p programming) write(ctx context.Context, changing metering.Settings) error {
	was, alternate := p.result.State, p.Alternate
	p.storeAlternate(changing)
	p.setState(InDoubt)
	err := p.checkpointMidWrite(ctx)
	if err == nil {
		if err = session[metering.Programmer](p.Run).StageSettings(ctx, changing); err == nil {
			err = ctx.Err()
		}
		// No specification says that these settings wait for the close, so the meter may have applied them.
		if settings.Unconfirmed(changing.SettingValues) != "" {
			was = InDoubt
		}
	}
	if err != nil {
		p.abandonWrite()
		if p.setState(was); metering.IsRefusal(err) {
			p.restoreAlternate(changing, alternate)
		}
		return err
	}
	ctx = p.WriteContext
	p.keepNotes()
	closeErr := p.Sessions.commit(ctx)
	if ctx.Err() != nil || metering.CodeOf(closeErr) == metering.CodeNoConnection {
		return closeErr
	}
	if closeErr == nil {
		p.setState(Committed)
		if err := p.checkpointMidWrite(ctx); err != nil && !errors.Is(err, ErrGiveWay) {
			return err
		}
		p.setState(Committed)
	}
	return p.readBack(ctx, closeErr)
}

// readBack checks the write in a new session. If the close failed with closeErr, it also finds out whether the meter
// took the write.
func (p programming) readBack(ctx context.Context, closeErr error) error {
	p.preferAlternate = true
	err := p.open(ctx, Writes)
	var found settingsDiff
	if err == nil {
		found, err = p.compareWithMeter(ctx)
	}
	switch code := metering.CodeOf(err); {
	case metering.IsRefusal(err) || code == metering.CodeWrongKey:
		return metering.Errorf(metering.CodeNotVerified, "the write was sent, but cannot be read back: %s", err)
	case err != nil:
		return err
	case closeErr != nil && slices.Equal(found.changes, p.result.Changes):
		p.setState(NotWritten)
		return closeErr
	}
	return p.verify(ctx, found)
}

// verify records whether the meter now holds what was wanted.
func (p programming) verify(ctx context.Context, found settingsDiff) error {
	// With its new settings, the meter may serve parts that collection has been skipping.
	state, err := p.Store.CollectionState(ctx, p.Meter.ID)
	if err != nil {
		return err
	}
	if len(state.SkipUntil) > 0 {
		clear(state.SkipUntil)
		p.pending.CollectionState = &state
	}
	p.result.After, p.result.Mismatches = &found.present, found.changes
	if p.setState(Verified); len(found.changes) == 0 {
		return nil
	}
	p.setState(NotVerified)
	var names []string
	for _, change := range found.changes {
		names = append(names, change.Setting)
	}
	return metering.Errorf(metering.CodeNotVerified,
		"the write was sent, but the meter holds other values for %s; the result's mismatches has both", strings.Join(names, ", "))
}
