package export

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"

	"headend/internal/metering"
	"headend/internal/store"
)

// unrevisable is a day that has no version left. Trying again soon would not help.
type unrevisable struct{ error }

func (u unrevisable) Unwrap() error { return u.error }

// markStaleDays is called for spreadsheets too, so that a schedule that has become one forgets its days.
func (r scheduleRun) markStaleDays(ctx context.Context) error {
	if r.isMarket && !r.claim.Checked() && r.claim.LastFile != "" {
		if err := r.adoptEarlierDays(ctx); err != nil {
			return err
		}
	}
	return r.Store.Outbox.MarkStaleDays(ctx, r.claim, r.layout.Period)
}

// adoptEarlierDays records the days that were written under format 5, which kept
// no record of them. They are those that the schedule must have written as it
// now stands. Their rows are not known, and their versions only at most.
func (r scheduleRun) adoptEarlierDays(ctx context.Context) error {
	claim, first := r.claim, r.claim.NextDay
	since, err := r.Store.Outbox.ExportUnchangedSince(ctx, claim.ID)
	if err != nil {
		return err
	}
	if since.IsZero() && strings.HasPrefix(claim.LastFile, r.layout.Code+"_"+claim.Sender+"_") {
		first--
	} else if firstRun, err := NextRun(claim.ExportScheduleInput, since); err == nil && !since.IsZero() {
		first = FirstDay(claim.ExportScheduleInput, since, firstRun)
	}
	kept, err := r.Store.Outbox.FirstKeptDay(ctx)
	if err != nil {
		return err
	}
	var days []store.ExportedDay
	for day := max(first, kept); day < claim.NextDay; day++ {
		version, err := r.highestVersion(ctx, day)
		if err != nil {
			return err
		}
		if version >= 0 {
			days = append(days, store.ExportedDay{Day: day, Version: version, WrittenAt: claim.LastRun})
		}
	}
	return r.save(ctx, days...)
}

// highestVersion is of all the names, downloads' too, that a day's rows can have gone out under.
func (r scheduleRun) highestVersion(ctx context.Context, day metering.Date) (int, error) {
	name := func(generated metering.Date) string {
		return r.layout.Name(r.claim.Sender, r.claim.Receiver, day, generated)
	}
	return r.Store.Outbox.HighestFileVersion(ctx, name(day), name(r.exporter().today()))
}

// reviseStaleDays goes on past a day that has no version left, and reports it at the end.
func (r scheduleRun) reviseStaleDays(ctx context.Context) (stuck error) {
	kept, err := r.Store.Outbox.FirstKeptDay(ctx)
	if err != nil {
		return err
	}
	for after := kept - 1; ; {
		day, err := r.Store.Outbox.NextStaleDay(ctx, r.claim, after)
		if err != nil || day == nil {
			return cmp.Or(err, stuck)
		}
		if err := r.revise(ctx, *day); errors.Is(err, store.ErrNoVersionLeft) {
			stuck = unrevisable{err}
		} else if err != nil {
			return err
		}
		after = day.Day
	}
}

// revise writes a day's next version, unless its rows are as they were.
func (r scheduleRun) revise(ctx context.Context, day store.ExportedDay) error {
	ctx, cancel := context.WithTimeout(ctx, fileTime)
	defer cancel()
	request := r.request(day.Day, day.PendingFile)
	// An unfinished version may be in the folder with any rows, so it is always replaced.
	if day.PendingFile == "" {
		digest := sha256.New()
		if err := (market{r.exporter(), request, r.layout}).writeRows(ctx, digest, 0); err != nil {
			return err
		}
		if hex.EncodeToString(digest.Sum(nil)) == day.Digest {
			day.Stale = false
			return r.save(ctx, day)
		}
	}
	request.leastVersion = day.Version + 1
	// Only a name that has the day tells which downloads were of that day.
	if !r.layout.ToRetailer {
		highest, err := r.highestVersion(ctx, day.Day)
		if err != nil {
			return err
		}
		request.leastVersion = max(day.Version, highest) + 1
	}
	written, err := r.writeDay(ctx, request, func(name string) error {
		day.PendingFile = name
		return r.save(ctx, day)
	})
	if err != nil {
		return err
	}
	written.Day = day.Day
	return r.save(context.WithoutCancel(ctx), written)
}
