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

// noVersionLeft is the error of a day whose file has used up its versions. Trying again soon would not help.
type noVersionLeft struct{ error }

func (u noVersionLeft) Unwrap() error { return u.error }

// markStaleDays marks the written days whose readings have changed since. It also runs for spreadsheets, so that a
// schedule that was changed to one forgets its days.
func (r scheduleRun) markStaleDays(ctx context.Context) error {
	if r.isMarket && !r.claim.Checked() && r.claim.LastFile != "" {
		if err := r.adoptEarlierDays(ctx); err != nil {
			return err
		}
	}
	return r.Store.Outbox.MarkStaleDays(ctx, r.claim, r.layout.Period)
}

// adoptEarlierDays records the days that were written under format 5, which kept no record of them. It assumes that
// the schedule wrote every day since it was last changed. Their rows are not known, and for their versions only an
// upper bound is.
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

// highestVersion gives the highest version that a day's rows can have been sent under, by a schedule or a download.
func (r scheduleRun) highestVersion(ctx context.Context, day metering.Date) (int, error) {
	name := func(generated metering.Date) string {
		return r.layout.Name(r.claim.Sender, r.claim.Receiver, day, generated)
	}
	return r.Store.Outbox.HighestFileVersion(ctx, name(day), name(r.exporter().today()))
}

// reviseStaleDays writes a new version of each stale day. It goes on past a day that has no version left, and reports
// that at the end.
func (r scheduleRun) reviseStaleDays(ctx context.Context) (exhausted error) {
	kept, err := r.Store.Outbox.FirstKeptDay(ctx)
	if err != nil {
		return err
	}
	for after := kept - 1; ; {
		day, err := r.Store.Outbox.NextStaleDay(ctx, r.claim, after)
		if err != nil || day == nil {
			return cmp.Or(err, exhausted)
		}
		if err := r.revise(ctx, *day); errors.Is(err, store.ErrNoVersionLeft) {
			exhausted = noVersionLeft{err}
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
