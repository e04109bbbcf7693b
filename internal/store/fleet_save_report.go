package store

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"headend/internal/metering"
)

// These bound each list of a report.
const (
	mostChangesListed = 10_000
	mostTextListed    = 8 << 20
)

// saveTally gathers the report of a save, in bounded memory.
type saveTally struct {
	metering.SaveReport
	// losing lists the meters that lose readings, and keeping lists the other meters that change.
	losing, keeping changeList
	changed         int
}

type changeList struct {
	meters []metering.ChangedMeter
	// text is the length of the old and new values so far.
	text int
}

func (l *changeList) add(change metering.ChangedMeter) {
	if len(l.meters) == mostChangesListed || l.text > mostTextListed {
		return
	}
	l.meters = append(l.meters, change)
	for _, field := range change.Fields {
		if field.Old != nil {
			l.text += len(*field.Old) + len(*field.New)
		}
	}
}

// count adds an edit to the report, and reports whether it changes its meter. Lost holds the readings that each meter
// would lose.
func (t *saveTally) count(edit meterEdit, lost map[string]metering.StoredReadings) bool {
	if !edit.found {
		t.Created++
		return true
	}
	change := metering.ChangedMeter{ID: edit.after.ID, Restored: !edit.before.RemovedAt.IsZero(),
		Fields: metering.ChangedFields(edit.before, edit.after)}
	switch {
	case change.Restored:
		t.Created++
	case len(change.Fields) > 0:
		t.Updated++
	default:
		t.Unchanged++
		return false
	}
	if readings, loses := lost[change.ID]; loses {
		change.Withdrawn = &readings
	}
	t.add(change)
	return true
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
	list.add(change)
}

func (t *saveTally) report() metering.SaveReport {
	report := t.SaveReport
	report.Fields = append([]metering.FieldTotal{}, t.Fields...)
	losing, keeping := t.losing.meters, t.keeping.meters
	report.Changes = append([]metering.ChangedMeter{}, losing...)
	report.Changes = append(report.Changes, keeping[:min(len(keeping), mostChangesListed-len(losing))]...)
	report.ChangesOmitted = t.changed - len(report.Changes)
	return report
}
