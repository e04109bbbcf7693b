package store

import (
	"slices"

	"headend/internal/metering"
)

// meterPlan works out what a save would do, a chunk of meters at a time, and writes nothing.
// Inside a transaction it locks what it reads.
type meterPlan struct {
	conn
	lines linePlan
	tally saveTally
	last  metering.Meter
	// accepted is true for a part of an import, whose changes were checked when it was accepted.
	accepted bool
}

// meterEdit is a change that makes a difference.
type meterEdit struct {
	// change names its line with all the options that the save gives it.
	change        MeterChange
	before, after metering.Meter
	found         bool
	// lostDays counts the days of readings that it withdraws.
	lostDays int
}

// compareAll plans a save that is small enough to hold in memory.
func (p *meterPlan) compareAll(changes []MeterChange) (edits []meterEdit, saved Saved, err error) {
	var lines metering.LineSet
	for i, change := range changes {
		if change.Line != nil {
			if err := lines.Add(i+1, change.Line.Address, change.Line.Options); err != nil {
				return nil, saved, err
			}
		}
	}
	if p.lines, err = p.planLines(&lines); err != nil {
		return nil, saved, err
	}
	for chunk := range slices.Chunk(changes, chunkSize) {
		more, err := p.compare(chunk)
		if err != nil {
			return nil, saved, err
		}
		edits = append(edits, more...)
	}
	return edits, Saved{SaveReport: p.report(), Last: p.last}, nil
}

func (p *meterPlan) report() metering.SaveReport {
	report := p.tally.report()
	report.Lines, report.LinesOmitted = p.lines.report()
	return report
}

// compare adds a chunk of changes to the tally, and returns those that make a difference.
func (p *meterPlan) compare(changes []MeterChange) ([]meterEdit, error) {
	stored, err := p.storedMeters(changes)
	if err != nil {
		return nil, err
	}
	lines, err := p.linesNamedBy(changes)
	if err != nil {
		return nil, err
	}
	edits := make([]meterEdit, 0, len(changes))
	var withdrawing []string
	for _, change := range changes {
		edit := meterEdit{change: change}
		edit.before, edit.found = stored[change.ID]
		var applies bool
		if edit.after, applies, err = p.edited(&edit); err != nil {
			return nil, err
		} else if !applies {
			continue
		}
		p.lines.place(&edit, lines)
		edits, p.last = append(edits, edit), edit.after
		if edit.found && metering.EffectsOfChange(edit.before, edit.after).WithdrawsReadings {
			withdrawing = append(withdrawing, change.ID)
		}
	}
	lost, err := p.storedReadings(withdrawing)
	changed := edits[:0]
	for _, edit := range edits {
		if edit.lostDays = lost[edit.after.ID].Days; p.tally.count(edit, lost) {
			changed = append(changed, edit)
		}
	}
	return changed, err
}

func (c conn) storedMeters(changes []MeterChange) (map[string]metering.Meter, error) {
	ids := make([]any, len(changes))
	for i, change := range changes {
		ids[i] = change.ID
	}
	// The rows are locked in a statement of their own. A join that locks would lose a row whose line has just changed.
	if c.postgres && c.sql.Tx() != nil {
		if err := c.exec(`SELECT 1 FROM meters m
			WHERE m.id IN `+placeholders(len(ids))+c.forUpdate("m"), ids...); err != nil {
			return nil, err
		}
	}
	meters, err := collect(c, c.scanMeter, selectMeters+` WHERE m.id IN `+placeholders(len(ids)), ids...)
	if err == nil {
		err = c.addGroups(meters)
	}
	byID := make(map[string]metering.Meter, len(meters))
	for _, meter := range meters {
		byID[meter.ID] = meter
	}
	return byID, err
}

// edited returns the meter that an edit leaves, apart from its line. A row of an accepted import may no longer apply.
func (p *meterPlan) edited(edit *meterEdit) (meter metering.Meter, applies bool, err error) {
	var stored *metering.Meter
	if edit.found {
		stored = &edit.before
	}
	if p.accepted {
		meter, applies = p.drivers.EditedLate(stored, edit.change.MeterInput, p.now())
		return meter, applies, nil
	}
	meter, err = p.drivers.Edited(stored, edit.change.MeterInput, p.now())
	return meter, true, err
}
