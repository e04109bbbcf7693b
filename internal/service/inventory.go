package service

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"headend/internal/inventory"
	"headend/internal/metering"
	"headend/internal/store"
)

const (
	mostErrorsListed = 10_000
	exportPage       = 2_000
)

// ImportReport says what an import did, or in a dry run would do.
type ImportReport struct {
	DryRun bool `json:"dry_run"`
	metering.SaveReport
	IgnoredColumns []string `json:"ignored_columns"`
}

// MayImport lets a front end refuse a caller before it takes in a large file.
func (c Caller) MayImport() error { return c.need(metering.Admin, "importing meters") }

// ImportMeters saves every meter in a CSV or xlsx file, or none.
func (c Caller) ImportMeters(ctx context.Context, data []byte, dryRun bool) (ImportReport, error) {
	outcome, err := c.importFile(ctx, data, store.SaveTerms{DryRun: dryRun})
	return outcome.ImportReport, err
}

// importFile also gives the first rows, for a preview.
func (c Caller) importFile(ctx context.Context, data []byte, terms store.SaveTerms) (outcome ImportPreview, err error) {
	if err := c.MayImport(); err != nil {
		return outcome, err
	}
	file, err := inventory.Read(data)
	if err != nil {
		return outcome, err
	}
	changes, err := c.checkInventory(ctx, file)
	if err != nil {
		return outcome, err
	}
	outcome.First = slices.Clone(file.Rows[:min(len(file.Rows), rowsPreviewed)])
	outcome.DryRun, outcome.IgnoredColumns = terms.DryRun, append([]string{}, file.Ignored...)
	save := c.meterSave(changes...)
	save.SaveTerms = terms
	saved, err := c.store.SaveMeters(ctx, save)
	outcome.SaveReport = saved.SaveReport
	if !terms.DryRun {
		c.note(ctx, &err, "imported", "inventory", "", outcome.logged()...)
	}
	return outcome, err
}

// logged gives the totals, for the log of changes.
func (r ImportReport) logged() []string {
	totals := fmt.Sprintf("created %d, updated %d, unchanged %d, ignored_columns %q", r.Created, r.Updated, r.Unchanged, r.IgnoredColumns)
	return append([]string{totals}, loggedWithdrawal(r.Withdrawn)...)
}

// inventoryCheck gathers what is wrong with a file's rows.
type inventoryCheck struct {
	file   inventory.File
	errors []metering.CellError
	// blamed are the cells, and with no column the rows, that have an error already.
	blamed map[metering.CellError]bool
	idRows map[string]int
	lines  map[string]lineMention
}

// lineMention is what the rows so far have said of a line.
type lineMention struct {
	store.LineInput
	row int
}

func (c Caller) checkInventory(ctx context.Context, file inventory.File) ([]store.MeterChange, error) {
	check := inventoryCheck{file: file, errors: file.Errors, blamed: map[metering.CellError]bool{}, idRows: map[string]int{}, lines: map[string]lineMention{}}
	for _, e := range file.Errors {
		check.blamed[metering.CellError{Row: e.Row, Column: e.Column}] = true
	}
	changes := make([]store.MeterChange, len(file.Rows))
	var incomplete []string
	for i, row := range file.Rows {
		change, problems := c.checkMeter(row.Meter)
		changes[i] = change
		check.add(row.Number, append(problems, check.repeatedID(row), check.conflictingLine(row.Number, change.Line))...)
		if len(row.Meter.Lacks()) > 0 && metering.CheckID(row.Meter.ID) == nil {
			incomplete = append(incomplete, row.Meter.ID)
		}
	}
	known, err := c.store.KnownMeters(ctx, incomplete)
	if err != nil {
		return nil, err
	}
	for _, row := range file.Rows {
		if !known[row.Meter.ID] {
			check.add(row.Number, row.Meter.Lacks()...)
		}
	}
	return changes, check.failure()
}

func (k *inventoryCheck) add(row int, problems ...error) {
	for _, err := range problems {
		if problem := metering.AsError(err); problem != nil {
			cell := metering.CellError{Row: row, Column: k.file.Heading(problem.Field)}
			if !k.blamed[cell] && !k.blamed[metering.CellError{Row: row}] {
				cell.Message = strings.TrimPrefix(problem.Message, problem.Field+": ")
				k.errors = append(k.errors, cell)
			}
		}
	}
}

func (k *inventoryCheck) repeatedID(row inventory.Row) error {
	if first, repeated := k.idRows[row.Meter.ID]; repeated && row.Meter.ID != "" {
		return metering.Invalid("id", "%q is also in row %d; give each meter once", row.Meter.ID, first)
	}
	k.idRows[row.Meter.ID] = row.Number
	return nil
}

// conflictingLine refuses to let the later of two rows decide a shared line's settings.
func (k *inventoryCheck) conflictingLine(row int, line *store.LineInput) error {
	if line == nil {
		return nil
	}
	earlier, seen := k.lines[line.Address.Identity()]
	merged := line.Options.Over(earlier.Options)
	if seen && line.Address.With(merged) != earlier.Address.With(earlier.Options.Over(line.Options)) {
		return metering.Invalid("line", "row %d has the same line as %s; a line has one set of options for all its meters", earlier.row, earlier.Address.With(earlier.Options))
	}
	if !seen || line.Options != (metering.LineOptions{}) {
		k.lines[line.Address.Identity()] = lineMention{store.LineInput{Address: line.Address, Options: merged}, row}
	}
	return nil
}

func (k *inventoryCheck) failure() error {
	if len(k.errors) == 0 {
		return nil
	}
	slices.SortStableFunc(k.errors, func(a, b metering.CellError) int { return cmp.Compare(a.Row, b.Row) })
	first := k.errors[0]
	message := fmt.Sprintf("nothing was imported; errors found: %d; the first is in row %d, %s: %s", len(k.errors), first.Row, first.Column, first.Message)
	if first.Column == "" {
		message = fmt.Sprintf("nothing was imported; errors found: %d; the first is in row %d, as a whole: %s", len(k.errors), first.Row, first.Message)
	}
	return &metering.Error{Code: metering.CodeInvalid, Message: message, Cells: k.errors[:min(len(k.errors), mostErrorsListed)]}
}

// ExportMeters checks a request for the inventory, and gives the function that
// writes it, without keys, as "csv" or "xlsx".
func (c Caller) ExportMeters(ctx context.Context, format, group string) (write func(io.Writer) error, err error) {
	if format != string(inventory.CSV) && format != string(inventory.XLSX) {
		return nil, metering.Invalid("format", "use csv or xlsx")
	}
	query, paging := metering.MeterQuery{Group: group}, metering.Paging{Limit: exportPage}
	page, err := c.store.Meters(ctx, query, paging)
	meters := func(yield func(metering.Meter, error) bool) {
		for {
			for _, meter := range page.Items {
				if !yield(meter, nil) {
					return
				}
			}
			if paging.Cursor = page.Next; page.Next == "" {
				return
			}
			if page, err = c.store.Meters(ctx, query, paging); err != nil {
				yield(metering.Meter{}, err)
				return
			}
		}
	}
	return func(w io.Writer) error { return inventory.Write(w, inventory.Format(format), meters) }, err
}
