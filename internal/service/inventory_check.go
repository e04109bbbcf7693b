package service

import (
	"cmp"
	"context"
	"slices"

	"headend/internal/inventory"
	"headend/internal/metering"
)

const mostErrorsListed = 10_000

// inventoryCheck gathers what is wrong with a file's rows.
type inventoryCheck struct {
	file   *inventory.File
	errors []metering.CellError
	idRows map[string]int32
	lines  *metering.LineSet
}

// checkInventory checks every row, and gives the lines that the file names. It stops once it has more errors than it
// can list.
func (c Caller) checkInventory(ctx context.Context, file *inventory.File) (*metering.LineSet, error) {
	check := inventoryCheck{file: file, errors: file.Errors, idRows: map[string]int32{}, lines: &metering.LineSet{}}
	for rows := range chunksOfRows(file) {
		var incomplete []string
		for _, row := range rows {
			if len(c.service.Drivers.CheckNew(row.Meter)) > 0 && metering.CheckID(row.Meter.ID) == nil {
				incomplete = append(incomplete, row.Meter.ID)
			}
		}
		known, err := c.store.Fleet.KnownMeters(ctx, incomplete)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, row := range rows {
			if len(check.errors) > mostErrorsListed {
				return nil, check.failure()
			}
			change, problems := c.checkMeter(row.Meter)
			if problems = append(problems, check.repeatedID(row)); change.Line != nil {
				problems = append(problems, check.lines.Add(row.Number, change.Line.Address, change.Line.Options))
			}
			if !known[row.Meter.ID] {
				problems = append(problems, c.service.Drivers.CheckNew(row.Meter)...)
			}
			check.add(row, problems)
		}
	}
	return check.lines, check.failure()
}

// add records a row's problems. It skips those of a cell or a row that could not be read, which has an error already.
func (k *inventoryCheck) add(row inventory.Row, problems []error) {
	k.errors = append(k.errors, row.Errors...)
	for _, err := range problems {
		problem := metering.AsError(err)
		if problem == nil {
			continue
		}
		column := k.file.Heading(problem.Field)
		if !slices.ContainsFunc(row.Errors, func(unread metering.CellError) bool { return unread.Column == "" || unread.Column == column }) {
			k.errors = append(k.errors, metering.NewCellError(row.Number, column, problem.WithoutField()))
		}
	}
}

func (k *inventoryCheck) repeatedID(row inventory.Row) error {
	if first, repeated := k.idRows[row.Meter.ID]; repeated && row.Meter.ID != "" {
		return metering.Invalid("id", "%q is also in row %d; give each meter once", row.Meter.ID, first)
	}
	k.idRows[row.Meter.ID] = int32(row.Number)
	return nil
}

func (k *inventoryCheck) failure() error {
	if len(k.errors) == 0 {
		return nil
	}
	first, listed := k.errors[0], k.errors[:min(len(k.errors), mostErrorsListed)]
	message := metering.Messagef("nothing was imported; errors found: %d; the first is in row %d, %s: %s", len(listed),
		first.Row, first.Column, first.Translatable)
	if first.Column == "" {
		message = metering.Messagef("nothing was imported; errors found: %d; the first is in row %d, as a whole: %s",
			len(listed), first.Row, first.Translatable)
	}
	if len(k.errors) > len(listed) {
		message = metering.Messagef("the check stopped at %d errors, and there are more; %s", len(listed), message)
	}
	return &metering.Error{Code: metering.CodeInvalid, Message: message.String(), Translatable: message.Abridged(), Cells: listed}
}
