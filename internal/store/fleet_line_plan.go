package store

import (
	"maps"
	"slices"

	"headend/internal/metering"
)

// linePlan is what a save of meters would do to their lines.
type linePlan struct {
	given *metering.LineSet
	// altered counts the lines on record that change. The oldest of them are listed, by id.
	altered int
	listed  map[int64]*metering.ChangedLine
}

// planLines finds the lines on record that the set alters.
func (c conn) planLines(given *metering.LineSet) (linePlan, error) {
	plan := linePlan{given: given, listed: map[int64]*metering.ChangedLine{}}
	var altered []int64
	for chunk := range slices.Chunk(given.Identities(), chunkSize) {
		lines, err := c.linesByIdentity(chunk)
		if err != nil {
			return plan, err
		}
		for _, line := range lines {
			if plan.after(line) != line.Address.With(line.Options) {
				altered = append(altered, line.ID)
			}
		}
	}
	slices.Sort(altered)
	plan.altered = len(altered)
	for chunk := range slices.Chunk(altered[:min(len(altered), mostChangesListed)], chunkSize) {
		// A call locks its line before its meter, so a save does too.
		if c.sql.Tx() != nil {
			if err := c.lockLines(chunk); err != nil {
				return plan, err
			}
		}
		lines, err := collect(c, withoutCursor(c.scanLine), selectLines+` WHERE l.id IN `+placeholders(len(chunk)),
			arguments(chunk)...)
		if err != nil {
			return plan, err
		}
		for _, line := range lines {
			plan.listed[line.ID] = &metering.ChangedLine{Old: line.Address.With(line.Options), New: plan.after(line),
				Meters: line.Meters}
		}
	}
	return plan, nil
}

// after returns a line's address and options as the save leaves them.
func (p linePlan) after(line metering.Line) string {
	if address, options, given := p.given.Get(line.Address.Identity()); given {
		return address.With(options.Over(line.Options))
	}
	return line.Address.With(line.Options)
}

// place puts an edit's meter on its line. A line that is not among those stored has no id yet.
func (p linePlan) place(edit *meterEdit, stored map[string]metering.Line) {
	if named := edit.change.Line; named != nil {
		identity := named.Address.Identity()
		if address, options, given := p.given.Get(identity); given {
			named = &LineInput{Address: address, Options: options}
		}
		line := stored[identity]
		edit.change.Line, edit.after.LineID, edit.after.Line = named, line.ID,
			named.Address.With(named.Options.Over(line.Options))
	} else if p.altered > 0 {
		// The store wrote the text, so it parses.
		address, options, _ := metering.ParseLine(edit.before.Line)
		edit.after.Line = p.after(metering.Line{Address: address, Options: options})
	}
	if left := p.listed[edit.before.LineID]; left != nil && edit.before.RemovedAt.IsZero() {
		left.Meters--
	}
	if joined := p.listed[edit.after.LineID]; joined != nil {
		joined.Meters++
	}
}

func (p linePlan) report() (lines []metering.ChangedLine, omitted int) {
	lines = []metering.ChangedLine{}
	for _, id := range slices.Sorted(maps.Keys(p.listed)) {
		lines = append(lines, *p.listed[id])
	}
	return lines, p.altered - len(lines)
}

// linesNamedBy returns, by identity, the lines on record that a chunk of changes names.
func (c conn) linesNamedBy(changes []MeterChange) (map[string]metering.Line, error) {
	var identities []string
	for _, change := range changes {
		if change.Line != nil {
			identities = append(identities, change.Line.Address.Identity())
		}
	}
	lines, err := c.linesByIdentity(identities)
	byIdentity := make(map[string]metering.Line, len(lines))
	for _, line := range lines {
		byIdentity[line.Address.Identity()] = line
	}
	return byIdentity, err
}
