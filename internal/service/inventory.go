package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"headend/internal/inventory"
	"headend/internal/metering"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// ImportReport says what an import did, or in a dry run would do.
type ImportReport struct {
	DryRun bool `json:"dry_run"`
	metering.SaveReport
	IgnoredColumns []string `json:"ignored_columns"`
}

// MayImport lets a front end refuse a caller before it takes in a large file.
func (c Caller) MayImport() error { return c.requireRole(metering.Admin, "importing meters") }

// ImportMeters saves every meter in a CSV or xlsx file, or none.
func (c Caller) ImportMeters(ctx context.Context, data []byte, dryRun bool) (ImportReport, error) {
	unlock, err := c.lockImports(ctx)
	if err != nil {
		return ImportReport{}, err
	}
	defer unlock()
	outcome, err := c.importFile(ctx, data, store.SaveTerms{DryRun: dryRun})
	return outcome.ImportReport, err
}

// lockImports waits until this node has no other import. The largest file takes a third of a node's memory.
func (c Caller) lockImports(ctx context.Context) (end func(), err error) {
	if err := c.MayImport(); err != nil {
		return nil, err
	}
	if !c.service.importing.Acquire(ctx) {
		return nil, metering.Errorf(metering.CodeTooMany,
			"another import is under way on this node, and it takes one at a time; try again when that has ended")
	}
	return c.service.importing.Release, nil
}

// FinishImports goes on with an import whose request or node has ended. It leaves alone one that this node is working on.
func (s *Service) FinishImports(ctx context.Context) error {
	if !s.importing.TryAcquire() {
		return nil
	}
	defer s.importing.Release()
	return s.Store.Fleet.FinishImports(ctx)
}

// importFile checks a file, and applies it unless this is a dry run. It also gives the first rows, for a preview.
func (c Caller) importFile(ctx context.Context, data []byte, terms store.SaveTerms) (outcome ImportPreview, err error) {
	if !terms.DryRun {
		// Earlier imports must be applied first, since this file is compared with what they leave.
		if err := c.store.Fleet.FinishImports(ctx); err != nil {
			return outcome, err
		}
	}
	outcome, planned, err := c.planImport(ctx, data)
	if outcome.DryRun = terms.DryRun; err != nil || terms.DryRun {
		return outcome, err
	}
	if err := terms.Check(outcome.SaveReport); err != nil {
		return outcome, err
	}
	err = planned.Accept(ctx, c.actor.Name)
	if c.logEdit(ctx, &err, "imported", "inventory", "", outcome.logged()...); err != nil {
		return outcome, err
	}
	return outcome, c.awaitImport(ctx)
}

// awaitImport applies an import that has been accepted. If the node stops first, it says so while the client can still be told.
func (c Caller) awaitImport(ctx context.Context) error {
	const afterStop = 5 * time.Second
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stopping := metering.Errorf(metering.CodeUnavailable,
		"the node is stopping; the import was accepted, and another node or the next start will finish it")
	go func() {
		select {
		case <-c.service.Stopping:
			time.AfterFunc(afterStop, func() { cancel(stopping) })
		case <-ctx.Done():
		}
	}()
	switch err := sqldb.NameOutage(c.store.Fleet.FinishImports(ctx)); {
	case err != nil && errors.Is(context.Cause(ctx), stopping):
		return stopping
	case metering.CodeOf(err) == metering.CodeUnavailable:
		return metering.Errorf(metering.CodeUnavailable,
			"%w; the import was accepted, and will be finished when that is over", err)
	default:
		return err
	}
}

// planImport goes through a file twice, to check it and then to compare it with the record, and writes nothing.
func (c Caller) planImport(ctx context.Context, data []byte) (outcome ImportPreview, planned *store.Import, err error) {
	file, err := inventory.Read(data, c.service.Drivers.Properties()...)
	if err != nil {
		return outcome, nil, err
	}
	lines, err := c.checkInventory(ctx, file)
	if err != nil {
		return outcome, nil, err
	}
	if planned, err = c.store.Fleet.PlanImport(ctx, lines); err != nil {
		return outcome, nil, err
	}
	for rows := range chunksOfRows(file) {
		outcome.First = append(outcome.First, rows[:min(len(rows), rowsPreviewed-len(outcome.First))]...)
		changes := make([]store.MeterChange, len(rows))
		for i, row := range rows {
			changes[i], _ = c.checkMeter(row.Meter)
		}
		if err := cmp.Or(ctx.Err(), planned.Add(changes)); err != nil {
			return outcome, nil, err
		}
	}
	outcome.SaveReport, outcome.IgnoredColumns = planned.Report(), append([]string{}, file.Ignored...)
	return outcome, planned, nil
}

// chunksOfRows yields a file's rows a few at a time. It reuses the slice that it yields.
func chunksOfRows(file *inventory.File) iter.Seq[[]inventory.Row] {
	return func(yield func([]inventory.Row) bool) {
		var rows []inventory.Row
		for row := range file.Rows() {
			if rows = append(rows, row); len(rows) == store.ImportChunk {
				if !yield(rows) {
					return
				}
				rows = rows[:0]
			}
		}
		if len(rows) > 0 {
			yield(rows)
		}
	}
}

// logged gives the totals, for the log of changes.
func (r ImportReport) logged() []string {
	totals := fmt.Sprintf("created %d, updated %d, unchanged %d, ignored_columns %q", r.Created, r.Updated, r.Unchanged,
		r.IgnoredColumns)
	return append([]string{totals}, loggedWithdrawal(r.Withdrawn)...)
}
