package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"time"

	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/schedule"
	"headend/internal/sheet"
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

// Folders writes the files of export schedules, all within one directory.
type Folders struct {
	Directory string
	Store     *store.Store
	Now       func() time.Time
}

// NextRun gives a schedule's first run after some time.
func NextRun(in metering.ExportScheduleInput, after time.Time) (time.Time, error) {
	return schedule.Next(metering.ScheduleInput{Cron: in.Cron, TimeZone: in.TimeZone}, after)
}

// WriteDue runs the schedules that are due, and that no other node is running.
func (f Folders) WriteDue(ctx context.Context) (failures error) {
	for f.Directory != "" && ctx.Err() == nil {
		claim, err := f.Store.ClaimDueExport(ctx, f.Now().Add(claimTime))
		if err != nil || claim == nil {
			return errors.Join(failures, err)
		}
		if err := f.run(ctx, claim); err != nil {
			failures = errors.Join(failures, fmt.Errorf("export schedule %s: %w", claim.ID, err))
		}
	}
	return failures
}

// run writes every finished day that has no file yet.
func (f Folders) run(ctx context.Context, claim *store.ExportClaim) error {
	now := f.Now()
	next, err := NextRun(claim.ExportScheduleInput, now)
	for today := metering.DateOf(now.In(metering.MustZone(claim.TimeZone))); claim.NextDay < today && err == nil; {
		err = f.writeDay(ctx, claim)
	}
	claim.LastRun, claim.Error = now.UTC().Truncate(time.Millisecond), metering.AsError(err)
	switch {
	case ctx.Err() != nil:
		next, claim.Error = claim.NextRun, nil
	case err != nil:
		next, claim.Error.Field = f.Now().Add(retryTime), ""
	}
	return cmp.Or(err, f.Store.SaveExportProgress(context.WithoutCancel(ctx), claim, time.Time{}, next))
}

// writeDay stores the file's name before writing it, so that a try after a
// crash replaces the file instead of adding a version.
func (f Folders) writeDay(ctx context.Context, claim *store.ExportClaim) error {
	ctx, cancel := context.WithTimeout(ctx, fileTime)
	defer cancel()
	exporter := Exporter{report.Reporter{Store: f.Store, Now: f.Now()}}
	request := Request{ExportSpec: claim.ExportSpec, Span: spanOf(claim.NextDay), name: claim.PendingFile}
	file, err := exporter.File(ctx, request)
	if err != nil {
		return err
	}
	claim.PendingFile = file.Name
	if err := f.Store.SaveExportProgress(ctx, claim, f.Now().Add(claimTime), claim.NextRun); err != nil {
		return err
	}
	omitted := 0
	if file.Omitted != nil && file.Omitted.Intervals > 0 {
		omitted = file.Omitted.Intervals
		rows, err := exporter.Omissions(ctx, request)
		if err != nil {
			return err
		}
		list := tableFile(omissionTable, sheet.Options{Format: sheet.CSV, Locale: claim.Locale}, rows.All())
		if err := f.put(path.Join(claim.Folder, omissionsFolder), file.Name+".csv", list.Write); err != nil {
			return err
		}
	}
	if err := f.put(claim.Folder, file.Name, file.Write); err != nil {
		return err
	}
	claim.NextDay, claim.LastFile, claim.LastOmitted, claim.PendingFile = claim.NextDay+1, file.Name, omitted, ""
	return f.Store.SaveExportProgress(context.WithoutCancel(ctx), claim, f.Now().Add(claimTime), claim.NextRun)
}

// Prepare makes a folder, and refuses one that would lie outside the directory.
func (f Folders) Prepare(folder string) error {
	if f.Directory == "" {
		return metering.Errorf(metering.CodeConflict, "this server has no directory to write files to; start it with --export-dir")
	}
	if folder != "" && (!fs.ValidPath(folder) || metering.CheckName(folder) != nil) {
		return metering.Invalid("folder", "give a path within the export directory, such as retailers/0762, with no .. and no / at either end")
	}
	root, err := f.open(folder)
	if err != nil {
		return metering.Invalid("folder", "it cannot be made within the export directory: %v", cmp.Or(errors.Unwrap(err), err))
	}
	return root.Close()
}

// open follows no link that leads out of the directory.
func (f Folders) open(folder string) (*os.Root, error) {
	root, err := os.OpenRoot(f.Directory)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	folder = path.Clean(folder)
	if err := root.MkdirAll(folder, 0o750); err != nil {
		return nil, err
	}
	return root.OpenRoot(folder)
}

// put gives a file its name only once it is whole.
func (f Folders) put(folder, name string, write func(io.Writer) error) error {
	root, err := f.open(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	partial := "." + name + ".partial"
	out, err := root.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	if err = cmp.Or(write(out), out.Sync(), out.Close()); err == nil {
		err = root.Rename(partial, name)
	}
	if err != nil {
		_ = root.Remove(partial)
	}
	return err
}
