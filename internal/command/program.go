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

// program always reads first, so an attempt that follows a broken one applies nothing twice.
func program(ctx context.Context, r *Run, params ProgramParams, result *ProgramResult) error {
	p := programming{Run: r, wanted: params.Settings, result: result}
	p.wanted.SettingValues = settings.Clean(p.wanted.SettingValues)
	if result.State == "" {
		*result = ProgramResult{Changes: []metering.SettingChange{}, SideEffects: []string{}}
		p.enter(NotWritten)
	}
	found, err := p.survey(ctx)
	switch {
	case err != nil:
		return err
	case result.State == InDoubt && found.activated, result.State == InDoubt && !p.stillToDo(found):
		return p.conclude(ctx, found)
	case result.State == InDoubt && slices.Equal(found.changes, result.Changes):
		p.enter(NotWritten)
	case result.State == InDoubt:
	case result.State != NotWritten && result.State != Unchanged:
		return p.conclude(ctx, found)
	case found.activated:
		return metering.Errorf(metering.CodeRefused, "nothing was written: the latent contract's activation has passed; give a later one, or program the active contract")
	default:
		result.Before, result.Changes, result.After, result.Mismatches = &found.present, found.changes, nil, nil
		result.SideEffects = settings.Effects(found.present, p.wanted.SettingValues, found.changes, r.now())
		if p.enter(NotWritten); len(found.changes) == 0 {
			p.enter(Unchanged)
			return nil
		}
	}
	changing := p.pick(found.changes)
	if err := settings.Obstacle(found.present, changing.SettingValues); err != nil {
		return err
	}
	if err := p.checkAccess(ctx, changing); err != nil || params.DryRun {
		return err
	}
	return p.write(ctx, changing)
}

func (p programming) enter(state WriteState) { p.result.State, p.unsaved = state, true }

// stillToDo reports whether some settings differ, and all of those are as they
// were at first. Any other value shows that the meter took the write in its own way.
func (p programming) stillToDo(found settingsDiff) bool {
	return len(found.changes) > 0 && !slices.ContainsFunc(found.changes, func(c metering.SettingChange) bool { return !slices.Contains(p.result.Changes, c) })
}

// survey leaves a session open with the write key.
func (p programming) survey(ctx context.Context) (found settingsDiff, err error) {
	keys, err := p.keyChanges(ctx)
	if err != nil {
		return found, err
	}
	wanted, activated := settings.InForce(p.wanted.SettingValues, p.now())
	present, err := session[metering.Programmer](p.Run).ReadSettings(ctx, wanted)
	// The meter has just answered to these.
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
	if settings.Names(changes, settings.ReadKey) {
		changing.ReadKey = p.wanted.ReadKey
	}
	if settings.Names(changes, settings.WriteKey) {
		changing.WriteKey = p.wanted.WriteKey
	}
	return changing
}

// write gives way to no other command. Until the close it can be interrupted,
// and the meter then keeps nothing; from the close on it is seen through.
func (p programming) write(ctx context.Context, changing metering.Settings) error {
	was, fallback := p.result.State, p.Alternate
	p.expectAccess(changing)
	p.enter(InDoubt)
	err := p.checkpointMidWrite(ctx)
	if err == nil {
		if err = session[metering.Programmer](p.Run).StageSettings(ctx, changing); err == nil {
			err = ctx.Err()
		}
		// No source says that these wait for the close.
		if settings.Unconfirmed(changing.SettingValues) != "" {
			was = InDoubt
		}
	}
	if err != nil {
		p.abandon()
		if p.enter(was); metering.IsRefusal(err) {
			p.withdrawAccess(changing, fallback)
		}
		return err
	}
	ctx = p.WriteContext
	p.keepNotes()
	unconfirmed := p.Sessions.commit(ctx)
	if ctx.Err() != nil || metering.CodeOf(unconfirmed) == metering.CodeNoConnection {
		return unconfirmed
	}
	if unconfirmed == nil {
		p.enter(Committed)
		if err := p.checkpointMidWrite(ctx); err != nil && !errors.Is(err, ErrGiveWay) {
			return err
		}
		p.enter(Committed)
	}
	return p.readBack(ctx, unconfirmed)
}

// readBack also settles a close that the meter refused or did not answer.
func (p programming) readBack(ctx context.Context, unconfirmed error) error {
	p.expectsFallback = true
	err := p.open(ctx, Writes)
	var found settingsDiff
	if err == nil {
		found, err = p.survey(ctx)
	}
	switch code := metering.CodeOf(err); {
	case metering.IsRefusal(err) || code == metering.CodeWrongKey:
		return metering.Errorf(metering.CodeNotVerified, "the write was sent, but cannot be read back: %s", err)
	case err != nil:
		return err
	case unconfirmed != nil && slices.Equal(found.changes, p.result.Changes):
		p.enter(NotWritten)
		return unconfirmed
	}
	return p.conclude(ctx, found)
}

func (p programming) conclude(ctx context.Context, found settingsDiff) error {
	// What the meter refused to collection, or said of its configuration, may no longer hold.
	memory, err := p.Store.CollectionState(ctx, p.Meter.ID)
	if err != nil {
		return err
	}
	if len(memory.SkipUntil) > 0 {
		clear(memory.SkipUntil)
		p.pending.CollectionState = &memory
	}
	p.result.After, p.result.Mismatches = &found.present, found.changes
	if p.enter(Verified); len(found.changes) == 0 {
		return nil
	}
	p.enter(NotVerified)
	var names []string
	for _, change := range found.changes {
		names = append(names, change.Setting)
	}
	return metering.Errorf(metering.CodeNotVerified,
		"the write was sent, but the meter holds other values for %s; the result's mismatches has both", strings.Join(names, ", "))
}
