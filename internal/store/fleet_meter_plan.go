package store

import (
	"slices"
	"time"

	"headend/internal/metering"
)

// meterPlan works out what a save would do, a chunk of meters at a time, and writes nothing.
// Inside a transaction it locks what it reads.
type meterPlan struct {
	conn
	lines linePlan
	tally saveTally
	last  metering.Meter
	// accepted says that the changes were checked when their import was accepted.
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

// compare adds a chunk of changes to the tally, and gives those that make a difference.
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
		if err := p.apply(&edit); err != nil && p.accepted {
			// The meter has been deleted since, and the later word stands.
			continue
		} else if err != nil {
			return nil, err
		}
		p.lines.place(&edit, lines)
		if edits, p.last = append(edits, edit), edit.after; edit.found && withdraws(edit.before, edit.after) {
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

// withdraws reports whether a change makes the meter's stored readings wrong.
func withdraws(before, after metering.Meter) bool { return before.TimeZone != after.TimeZone }

func (c conn) storedMeters(changes []MeterChange) (map[string]metering.Meter, error) {
	ids := make([]any, len(changes))
	for i, change := range changes {
		ids[i] = change.ID
	}
	// Locked apart from the join, which would lose a row whose line has just changed.
	if c.postgres && c.sql.Tx() != nil {
		if err := c.exec(`SELECT 1 FROM meters m WHERE m.id IN `+marks(len(ids))+c.forUpdate("m"), ids...); err != nil {
			return nil, err
		}
	}
	meters, err := collect(c, c.scanMeter, selectMeters+` WHERE m.id IN `+marks(len(ids)), ids...)
	if err == nil {
		err = c.addGroups(meters)
	}
	byID := make(map[string]metering.Meter, len(meters))
	for _, meter := range meters {
		byID[meter.ID] = meter
	}
	return byID, err
}

// apply works out the meter that an edit leaves, apart from its line.
func (p *meterPlan) apply(edit *meterEdit) error {
	in, meter := edit.change.MeterInput, edit.before
	if !edit.found || !meter.RemovedAt.IsZero() {
		if problems := in.Lacks(); len(problems) > 0 {
			return problems[0]
		}
		fresh := metering.NewMeter(in.ID, p.now())
		if edit.found {
			// These say what the readings that were kept mean.
			fresh.TimeZone, fresh.Site, fresh.InstalledOn, fresh.SummerTime = meter.TimeZone, meter.Site, meter.InstalledOn, meter.SummerTime
		}
		meter = fresh
	}
	if p.accepted && meter.Apply(in).CheckSite() != nil {
		// The meter has been given another boundary since, and the later word stands.
		in.Boundary, in.Side = nil, nil
	}
	meter = meter.Apply(in)
	meter.RemovedAt, meter.Programmable = time.Time{}, meter.Keys.Write != nil
	if problem := metering.AsError(meter.CheckSite()); problem != nil {
		problem.Translatable = metering.Messagef("%s (meter %s)", problem.Translatable, meter.ID)
		problem.Message = problem.Translatable.String()
		return problem
	}
	edit.after = meter
	return nil
}
