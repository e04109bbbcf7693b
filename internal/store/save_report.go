package store

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"

	"headend/internal/metering"
)

// mostChangesListed bounds each list of a report.
const mostChangesListed = 10_000

// saveTally gathers the report of a save, in bounded memory.
type saveTally struct {
	metering.SaveReport
	// losing are the meters that lose readings, and keeping are the others that change.
	losing, keeping []metering.ChangedMeter
	changed         int
}

func (t *saveTally) add(change metering.ChangedMeter) {
	t.changed++
	for _, field := range change.Fields {
		at := slices.IndexFunc(t.Fields, func(total metering.FieldTotal) bool { return total.Field == field.Field })
		if at < 0 {
			at, t.Fields = len(t.Fields), append(t.Fields, metering.FieldTotal{Field: field.Field})
		}
		t.Fields[at].Meters++
	}
	list := &t.keeping
	if lost := change.Withdrawn; lost != nil {
		list = &t.losing
		t.Withdrawn.Meters++
		t.Withdrawn.Days += lost.Days
		t.Withdrawn.BillingPeriods += lost.BillingPeriods
		t.Withdrawn.Events += lost.Events
		digest := sha256.Sum256(fmt.Appendln(nil, t.Withdrawn.Digest, change.ID, *lost))
		t.Withdrawn.Digest = hex.EncodeToString(digest[:])
	}
	if len(*list) < mostChangesListed {
		*list = append(*list, change)
	}
}

func (t *saveTally) report() metering.SaveReport {
	report := t.SaveReport
	report.Fields = append([]metering.FieldTotal{}, t.Fields...)
	report.Changes = append([]metering.ChangedMeter{}, t.losing...)
	report.Changes = append(report.Changes, t.keeping[:min(len(t.keeping), mostChangesListed-len(t.losing))]...)
	report.ChangesOmitted = t.changed - len(report.Changes)
	return report
}

// lineTexts gives, by id, the address and options of those of the lines that are on record.
func (c conn) lineTexts(inputs []LineInput) (map[int64]string, error) {
	identities, texts := map[string]bool{}, map[int64]string{}
	for _, in := range inputs {
		identities[in.Address.Identity()] = true
	}
	for chunk := range slices.Chunk(slices.Sorted(maps.Keys(identities)), chunkSize) {
		lines, err := collect(c, unplaced(c.scanLine), selectBareLines+` WHERE l.identity IN `+marks(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
		for _, line := range lines {
			texts[line.ID] = line.Address.With(line.Options)
		}
	}
	return texts, nil
}

// changedLines lists the first of the lines that a save has altered, given their old texts.
func (c conn) changedLines(altered map[int64]bool, old map[int64]string) ([]metering.ChangedLine, error) {
	changes := []metering.ChangedLine{}
	ids := slices.Sorted(maps.Keys(altered))
	for chunk := range slices.Chunk(ids[:min(len(ids), mostChangesListed)], chunkSize) {
		lines, err := collect(c, unplaced(c.scanLine), selectLines+` WHERE l.id IN `+marks(len(chunk))+` ORDER BY l.id`, arguments(chunk)...)
		if err != nil {
			return nil, err
		}
		for _, line := range lines {
			changes = append(changes, metering.ChangedLine{Old: old[line.ID], New: line.Address.With(line.Options), Meters: line.Meters})
		}
	}
	return changes, nil
}
