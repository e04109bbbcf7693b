package export

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/schedule"
	"headend/internal/sheet"
	"headend/internal/simel"
	"headend/internal/store"
)

const (
	// A file that is not written within fileTime is given up before its claim lapses.
	claimTime = 30 * time.Minute
	fileTime  = 25 * time.Minute
	retryTime = 10 * time.Minute
	// omissionsFolder keeps these reports apart from the files that get sent on.
	omissionsFolder = "omissions"
)

// NextRun gives a schedule's first run after some time.
func NextRun(in metering.ExportScheduleInput, after time.Time) (time.Time, error) {
	return schedule.Next(metering.ScheduleInput{Cron: in.Cron, TimeZone: in.TimeZone}, after)
}

// FirstDay gives the first day that a new schedule writes, which is the day before its first run. A schedule that runs
// less often than daily starts with the day on which it was saved, so that it skips none.
func FirstDay(in metering.ExportScheduleInput, saved, firstRun time.Time) metering.Date {
	zone := metering.MustZone(in.TimeZone)
	return min(metering.DateOf(firstRun.In(zone))-1, metering.DateOf(saved.In(zone)))
}

// WriteDue runs the schedules that are due, and that no other node is running.
func (f Folders) WriteDue(ctx context.Context) (failures error) {
	for f.Directory != "" && ctx.Err() == nil {
		claim, err := f.Store.Outbox.ClaimDueExport(ctx, f.Now().Add(claimTime))
		if err != nil || claim == nil {
			return errors.Join(failures, err)
		}
		run := scheduleRun{Folders: f, claim: claim}
		run.layout, run.isMarket = simel.LayoutOf(claim.Format)
		if err := run.run(ctx); err != nil {
			failures = errors.Join(failures, metering.Wrapf(err, "export schedule %s", claim.ID))
		}
	}
	return failures
}

// scheduleRun is one run of one schedule.
type scheduleRun struct {
	Folders
	claim    *store.ExportClaim
	layout   simel.Layout
	isMarket bool
}

func (r scheduleRun) run(ctx context.Context) error {
	claim, now := r.claim, r.Now()
	next, err := NextRun(claim.ExportScheduleInput, now)
	if err == nil {
		err = r.writeDays(ctx, metering.DateOf(now.In(metering.MustZone(claim.TimeZone))))
	}
	// Until a schedule has looked for changes, its last run says from when to look.
	if claim.Error = metering.AsError(err); claim.Checked() || claim.LastFile == "" {
		claim.LastRun = now.UTC().Truncate(time.Millisecond)
	}
	switch _, exhausted := errors.AsType[noVersionLeft](err); {
	case ctx.Err() != nil:
		next, claim.Error = claim.NextRun, nil
	case err != nil && !exhausted:
		next, claim.Error.Field = r.Now().Add(retryTime), ""
	}
	return cmp.Or(err, r.Store.Outbox.SaveExportProgress(context.WithoutCancel(ctx), claim, time.Time{}, next))
}

// writeDays writes every finished day that has no file yet, and then revises
// earlier ones. It looks for changes first, so that those which come while it
// writes are found by the next run.
func (r scheduleRun) writeDays(ctx context.Context, today metering.Date) error {
	err := r.markStaleDays(ctx)
	for r.claim.NextDay < today && err == nil {
		err = r.writeNextDay(ctx)
	}
	if err != nil {
		return err
	}
	return r.reviseStaleDays(ctx)
}

// writeNextDay stores the file's name before writing it, so that a try after a
// crash replaces the file instead of adding a version.
func (r scheduleRun) writeNextDay(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, fileTime)
	defer cancel()
	claim := r.claim
	written, err := r.writeDay(ctx, r.request(claim.NextDay, claim.PendingFile), func(name string) error {
		claim.PendingFile = name
		return r.save(ctx)
	})
	if err != nil {
		return err
	}
	written.Day, claim.NextDay, claim.PendingFile = claim.NextDay, claim.NextDay+1, ""
	if !r.isMarket {
		return r.save(context.WithoutCancel(ctx))
	}
	return r.save(context.WithoutCancel(ctx), written)
}

// save stores the schedule's progress together with some days, and renews the claim.
func (r scheduleRun) save(ctx context.Context, days ...store.ExportedDay) error {
	return r.Store.Outbox.SaveExportProgress(ctx, r.claim, r.Now().Add(claimTime), r.claim.NextRun, days...)
}

func (r scheduleRun) exporter() Exporter {
	return Exporter{Reporter: report.Reporter{Store: r.Store, Now: r.Now()}}
}

// request asks for a day's file without compression, since its digest is taken of the plain rows.
func (r scheduleRun) request(day metering.Date, pendingFile string) Request {
	request := Request{ExportSpec: r.claim.ExportSpec, Span: spanOf(day), name: strings.TrimSuffix(pendingFile, "."+bz2)}
	request.Compress = ""
	return request
}

// writeDay puts a file and its list of omissions in the folder. It first passes the file's name to named, which stores
// it.
func (r scheduleRun) writeDay(ctx context.Context, request Request, named func(string) error) (written store.ExportedDay, err error) {
	exporter, digest := r.exporter(), sha256.New()
	plain, err := exporter.File(ctx, request)
	if err != nil {
		return written, err
	}
	file := File{Name: plain.Name, Write: func(w io.Writer) error { return plain.Write(io.MultiWriter(w, digest)) }}.compressed(r.claim.Compress)
	if err := named(file.Name); err != nil {
		return written, err
	}
	omitted := 0
	if plain.Omitted != nil {
		omitted = plain.Omitted.Intervals
	}
	if err := r.writeOmissions(ctx, exporter, request, file.Name+".csv", omitted); err != nil {
		return written, err
	}
	if err := r.put(r.claim.Folder, file.Name, file.Write); err != nil {
		return written, err
	}
	r.claim.LastFile, r.claim.LastOmitted = file.Name, omitted
	written = store.ExportedDay{Digest: hex.EncodeToString(digest.Sum(nil)), WrittenAt: r.Now()}
	if r.isMarket {
		written.Version, err = strconv.Atoi(strings.TrimPrefix(path.Ext(plain.Name), "."))
	}
	return written, err
}

func (r scheduleRun) writeOmissions(ctx context.Context, exporter Exporter, request Request, name string, omitted int) error {
	if omitted == 0 {
		// An unfinished try at the file may have left a list.
		return r.remove(r.claim.Folder, path.Join(omissionsFolder, name))
	}
	rows, err := exporter.Omissions(ctx, request)
	if err != nil {
		return err
	}
	list := tableFile(omissionTable, sheet.Options{Format: sheet.CSV, Locale: r.claim.Locale}, rows.All())
	return r.put(path.Join(r.claim.Folder, omissionsFolder), name, list.Write)
}
