package command

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"headend/internal/metering"
)

// stepTime is about how long an urgent command may be kept waiting by another.
const stepTime = 20 * time.Second

// ErrGiveWay is what a checkpoint returns to pause a command between two steps. The next attempt resumes from the
// command's result.
var ErrGiveWay = metering.Problemf("gave way to an urgent command")

// StoreReader is what collection and scans need to know of the store.
type StoreReader interface {
	Gaps(ctx context.Context, meter metering.Meter, curve metering.Curve, r metering.Range) (metering.Ranges, error)
	CollectionState(ctx context.Context, meterID string) (metering.CollectionState, error)
	MetersAt(ctx context.Context, lineID int64, linkAddress uint16) ([]metering.Meter, error)
	MetersWithSerial(ctx context.Context, serial string) ([]metering.Meter, error)
}

// Policy is the operator's choices for collection.
type Policy struct {
	// CollectDays is how far back a new meter's history is fetched.
	CollectDays int
	// KeepDays, if set, is how long readings are kept, so collection asks for nothing older.
	KeepDays int
	// CorrectDriftUpTo is the largest drift that collection corrects; zero corrects none.
	CorrectDriftUpTo time.Duration
}

// Progress is what a command has read or done since its last checkpoint.
type Progress struct {
	// Result is the whole result so far, or nil if it has not changed.
	Result   json.RawMessage
	Readings metering.Readings
	// MidWrite says that the command cannot give way to another here.
	MidWrite bool
}

// Run is one attempt at a command.
type Run struct {
	Type      Type
	Command   metering.Command
	Meter     metering.Meter
	Alternate metering.AlternateCredentials
	Driver    metering.Driver
	Sessions  *SessionCache
	Store     StoreReader
	Policy    Policy
	// Checkpoint stores a step before the next begins. An error stops the command.
	Checkpoint func(context.Context, Progress) error
	// WriteContext is like the attempt's context, but cancelling the command or passing its deadline does not end it.
	// It is used to finish a write that can no longer be undone.
	WriteContext context.Context

	result  func() json.RawMessage
	contact *metering.Contact
	pending metering.Readings
	// unsaved is true while there is progress for a checkpoint to store. advanced is true once this attempt has made
	// any.
	unsaved, advanced bool
	// preferAlternate is true once the alternate credentials are likelier to work than those on record.
	preferAlternate bool
	abandoned       bool
}

// Outcome is how an attempt ended.
type Outcome struct {
	Progress
	Err error
	// Advanced says that the attempt got further than the last, even if it failed.
	Advanced bool
	// Unreadable is true if Err would also stop a collection. Readable is true if a read succeeded. Both are false if
	// the attempt shows neither.
	Unreadable, Readable bool
	// HangUp says that a write was abandoned, and that the call must end before anything closes its session.
	HangUp bool
}

// Execute runs the command until it ends, fails or gives way.
func (r *Run) Execute(ctx context.Context) Outcome {
	var err error
	if r.Type.Access != WholeLine {
		err = r.open(ctx, r.Type.Access)
	}
	opened := err == nil
	if opened {
		err = r.Type.run(ctx, r)
	}
	r.unsaved = r.unsaved || err == nil
	outcome := Outcome{Progress: r.takeProgress(), Err: err, Advanced: r.advanced, HangUp: r.abandoned}
	if err != nil && !metering.IsRefusal(err) && !errors.Is(err, ErrGiveWay) {
		r.Sessions.drop()
	}
	switch metering.CodeOf(err) {
	case metering.CodeNoConnection, metering.CodeNoAnswer, metering.CodeBadData, metering.CodeWrongMeter:
		outcome.Unreadable = true
	case metering.CodeWrongKey:
		outcome.Unreadable = r.Type.Access == Reads
	case metering.CodeRefused, metering.CodeUnsupported:
		outcome.Unreadable = !opened || r.Type.Collects
	case "":
		outcome.Readable = r.Type.Access == Reads
	}
	return outcome
}

// Resumed reports whether an earlier attempt may already have reached the meter.
func (r *Run) Resumed() bool { return !r.Command.StartedAt.IsZero() }

func (r *Run) open(ctx context.Context, access Access) error {
	contact, err := r.openMeter(ctx, access)
	if contact != nil && contact.WrongSerial && r.unsaved {
		// What the right meter gave is stored as its own first.
		if err := r.Checkpoint(ctx, r.takeProgress()); err != nil {
			return err
		}
	}
	if contact != nil {
		r.contact = contact
	}
	if err == nil && r.Meter.Serial == "" {
		r.Meter.Serial = contact.Serial
	}
	return err
}

// reopen starts a new session with the same meter.
func (r *Run) reopen(ctx context.Context, access Access) error {
	r.keepNotes()
	if err := r.Sessions.Close(ctx); err != nil {
		return err
	}
	return r.open(ctx, access)
}

// keepNotes copies what the session has learnt about the meter, so that it outlasts the session.
func (r *Run) keepNotes() {
	if r.Sessions.session != nil && r.contact != nil {
		r.Meter.Notes = r.Sessions.session.Notes()
		if learner, able := optionalSession[metering.HabitLearner](r); able {
			r.Meter.Timekeeping.Seen = learner.SeenHabit()
		}
		r.contact.Notes, r.contact.Seen = r.Meter.Notes, r.Meter.Timekeeping.Seen
	}
}

// addReadings gives the readings to add to, and notes that the command has advanced.
func (r *Run) addReadings() *metering.Readings {
	r.unsaved, r.advanced = true, true
	return &r.pending
}

// checkpointIfUnsaved is called before each step, and stores the step before it. The last step is stored when the
// command ends, so a short command costs one commit.
func (r *Run) checkpointIfUnsaved(ctx context.Context) error {
	if !r.unsaved {
		return nil
	}
	return r.Checkpoint(ctx, r.takeProgress())
}

// checkpointMidWrite stores the command's progress in the middle of a write.
func (r *Run) checkpointMidWrite(ctx context.Context) error {
	progress := r.takeProgress()
	progress.MidWrite = true
	return r.Checkpoint(ctx, progress)
}

// abandonWrite drops the session without closing it, since a close would commit its writes.
func (r *Run) abandonWrite() {
	r.Sessions.drop()
	r.abandoned = true
}

// takeProgress gives what is still to be stored, and forgets it.
func (r *Run) takeProgress() Progress {
	r.keepNotes()
	progress := Progress{Readings: r.pending}
	progress.Readings.Contact = r.contact
	if r.unsaved && r.result != nil {
		progress.Result = r.result()
	}
	r.pending, r.unsaved = metering.Readings{}, false
	return progress
}

// zone avoids Meter.Zone, which copies the meter onto the stack. That adds up when thousands of calls wait at once.
func (r *Run) zone() *time.Location { return metering.MustZone(r.Meter.TimeZone) }

func (r *Run) now() time.Time { return r.Sessions.Wire.Now().In(r.zone()) }

// sinceSwap narrows a range to what may be taken from the meter's present equipment.
func (r *Run) sinceSwap(want metering.Range) metering.Range {
	want.From = metering.Earlier(want.To, metering.Later(want.From, r.Meter.Swaps.Latest().Cutoff()))
	return want.In(r.zone())
}

// session gives the open session, as the interface that its type was declared with.
func session[S any](r *Run) S { return r.Sessions.session.(S) }

// optionalSession gives the open session as an interface that it may lack.
func optionalSession[S any](r *Run) (S, bool) {
	able, ok := r.Sessions.session.(S)
	return able, ok
}
